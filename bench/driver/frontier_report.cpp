#include <algorithm>

#include "bench/common/embedded.hpp"
#include "bench/driver/chart.hpp"
#include "bench/driver/frontier.hpp"
#include "bench/driver/report.hpp"

namespace tine::bench::driver {
namespace {

constexpr std::string_view kFrontierCaption = "queries against transactions, per second";

std::string point_name(const RunResult& point) {
  if (point.options.oltp_threads == 0) return "queries alone";
  if (point.options.olap_streams == 0) return "txns alone";
  return point.options.rate > 0 ? fmt::format("rate {:.0f}", point.options.rate) : "no limit";
}

Chart plot(const Frontier& frontier) {
  std::vector<Chart::Point> points;
  points.reserve(frontier.points.size());
  for (const RunResult& point : frontier.points)
    points.push_back({point.transactions_per_second(), point.queries_per_second()});
  Chart chart(1.03 * std::max(1.0, std::ranges::max(points, {}, &Chart::Point::x).x),
              std::ranges::max(points, {}, &Chart::Point::y).y);
  chart.number_axis();
  const Chart::Point left = points.front(), right = points.back();
  chart.line({left, {right.x, left.y}, right}, "private dashed");
  chart.line({left, right}, "cooling dashed");
  chart.line(points, "accent");
  for (size_t i = 0; i < points.size(); ++i) {
    chart.dot(points[i], "accent",
              fmt::format("{}: {:.0f} txn/s, {:.1f} queries/s", point_name(frontier.points[i]),
                          points[i].x, points[i].y));
  }
  return chart;
}

}  // namespace

std::string frontier_table(const Frontier& frontier) {
  std::string out = fmt::format("{:<14}{:>10}{:>11}{:>11}{:>11}{:>14}\n", "Frontier", "txn/s",
                                "queries/s", "query ms", "pause ms", "99% stale ms");
  for (const RunResult& point : frontier.points) {
    out += fmt::format("{:<14}{:>10.0f}{:>11.1f}{:>11.1f}{:>11.1f}{:>14.0f}\n", point_name(point),
                       point.transactions_per_second(), point.queries_per_second(),
                       point.query_geomean_ms(), median(point.fork_pauses),
                       quantile(point.staleness, 0.99));
  }
  return out;
}

std::string frontier_json(const Frontier& frontier) {
  std::vector<std::string> points;
  points.reserve(frontier.points.size());
  for (const RunResult& point : frontier.points) points.push_back(summary_json(point).str());
  return json_array(points);
}

std::string frontier_chart(const Frontier& frontier) {
  return plot(frontier).svg(kFrontierCaption);
}

std::string frontier_svg(const Frontier& frontier) {
  const RunResult& run = frontier.fastest_mixed();
  return fmt::format(
      R"svg(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 580 290" font-family="sans-serif">
<style>{}</style>
<rect width="580" height="290" style="fill: var(--card)"/>
<text x="14" y="20" font-size="13" style="fill: var(--ink)">{}, {}: {}</text>
<text x="14" y="38">Grey: no interference. Yellow: sharing in proportion.</text>
<g transform="translate(10 52)">{}</g>
</svg>
)svg",
      embedded_text("driver/report.css"), escape_html(run.title), run.size, kFrontierCaption,
      plot(frontier).marks());
}

}  // namespace tine::bench::driver
