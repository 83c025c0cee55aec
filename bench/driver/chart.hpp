#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tine::bench::driver {

std::string escape_html(std::string_view text);

/// An SVG chart whose vertical axis starts at zero. Colours come from the page's style sheet, by
/// the class that each mark is given.
class Chart {
 public:
  struct Point {
    double x;
    double y;
  };

  Chart(double max_x, double max_y);

  /// Labels the horizontal axis with round numbers of seconds.
  void time_axis();
  void number_axis();
  void label(double x, std::string_view text);

  void line(const std::vector<Point>& points, std::string_view style);
  /// Filled down to the axis.
  void area(const std::vector<Point>& points, std::string_view style);
  void bar(Point top, double width, std::string_view style, std::string_view tooltip);
  void dot(Point point, std::string_view style, std::string_view tooltip);

  std::string svg(std::string_view description) const;
  /// Without the svg element around them.
  const std::string& marks() const { return marks_; }

 private:
  double x_of(double x) const;
  double y_of(double y) const;
  std::string coordinates(const std::vector<Point>& points) const;

  double max_x_;
  double step_y_;
  double max_y_;
  std::string marks_;
};

}  // namespace tine::bench::driver
