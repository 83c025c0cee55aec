#include "bench/driver/chart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace tine::bench::driver {
namespace {

constexpr double kChartWidth = 560, kChartHeight = 230;
constexpr double kLeftEdge = 46, kRightEdge = kChartWidth - 16;
constexpr double kTopEdge = 10, kBottomEdge = kChartHeight - 24;

/// 1, 2 or 5 times a power of ten, such that at most five steps reach `extent`.
double round_step(double extent) {
  if (extent <= 0) return 1;
  const double power = std::pow(10, std::floor(std::log10(extent / 5)));
  for (const double factor : {1, 2, 5}) {
    if (5 * factor * power >= extent) return factor * power;
  }
  return 10 * power;
}

/// "20k" for 20,000, if the axis goes up in thousands.
std::string axis_label(double value, double step) {
  return step >= 1000 && value > 0 ? fmt::format("{:g}k", value / 1000)
                                   : fmt::format("{:g}", value);
}

}  // namespace

std::string escape_html(std::string_view text) {
  std::string out;
  for (const char character : text) {
    const bool is_markup = std::string_view("<>&\"").find(character) != std::string_view::npos;
    out +=
        is_markup ? fmt::format("&#{};", static_cast<int>(character)) : std::string(1, character);
  }
  return out;
}

Chart::Chart(double max_x, double max_y)
    : max_x_(max_x),
      step_y_(round_step(max_y)),
      max_y_(step_y_ * std::max(1.0, std::ceil(max_y / step_y_))) {
  for (int i = 0; i * step_y_ <= max_y_ * 1.001; ++i) {
    const double value = i * step_y_;
    marks_ += fmt::format(
        R"(<path class="grid" d="M{} {:.1f}H{}"/><text x="{}" y="{:.1f}" text-anchor="end">{}</text>)",
        kLeftEdge, y_of(value), kRightEdge, kLeftEdge - 6, y_of(value) + 4,
        axis_label(value, step_y_));
  }
}

void Chart::time_axis() {
  const double step = round_step(max_x_ * 0.95);
  for (int i = 0; i * step <= max_x_; ++i) label(i * step, fmt::format("{:g} s", i * step));
}

void Chart::number_axis() {
  const double step = round_step(max_x_ * 0.7);
  for (int i = 0; i * step <= max_x_; ++i) label(i * step, axis_label(i * step, step));
}

void Chart::label(double x, std::string_view text) {
  marks_ += fmt::format(R"(<text x="{:.1f}" y="{}" text-anchor="middle">{}</text>)", x_of(x),
                        kBottomEdge + 17, text);
}

void Chart::line(const std::vector<Point>& points, std::string_view style) {
  marks_ += fmt::format(R"(<polyline class="{}" points="{}"/>)", style, coordinates(points));
}

void Chart::area(const std::vector<Point>& points, std::string_view style) {
  marks_ += fmt::format(R"(<polygon class="{}" points="{}{}"/>)", style, coordinates(points),
                        coordinates({{points.back().x, 0}, {points.front().x, 0}}));
}

void Chart::bar(Point top, double width, std::string_view style, std::string_view tooltip) {
  marks_ += fmt::format(
      R"(<rect class="{}" x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}"><title>{}</title></rect>)",
      style, x_of(top.x - width / 2), y_of(top.y), x_of(width) - x_of(0), y_of(0) - y_of(top.y),
      tooltip);
}

void Chart::dot(Point point, std::string_view style, std::string_view tooltip) {
  marks_ +=
      fmt::format(R"(<circle class="{}" cx="{:.1f}" cy="{:.1f}" r="3"><title>{}</title></circle>)",
                  style, x_of(point.x), y_of(point.y), tooltip);
}

std::string Chart::svg(std::string_view description) const {
  return fmt::format(R"(<svg viewBox="0 0 {} {}" role="img" aria-label="{}">{}</svg>)", kChartWidth,
                     kChartHeight, description, marks_);
}

double Chart::x_of(double x) const { return std::lerp(kLeftEdge, kRightEdge, x / max_x_); }
double Chart::y_of(double y) const { return std::lerp(kBottomEdge, kTopEdge, y / max_y_); }

std::string Chart::coordinates(const std::vector<Point>& points) const {
  std::string text;
  for (const Point& point : points)
    text += fmt::format("{:.1f},{:.1f} ", x_of(point.x), y_of(point.y));
  return text;
}

}  // namespace tine::bench::driver
