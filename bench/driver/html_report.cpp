#include <algorithm>
#include <cmath>

#include "base/version.hpp"
#include "bench/common/embedded.hpp"
#include "bench/driver/chart.hpp"
#include "bench/driver/report.hpp"
#include "memory/block.hpp"

namespace tine::bench::driver {
namespace {

using Points = std::vector<Chart::Point>;

double highest(const Points& points) {
  return points.empty() ? 0 : std::ranges::max(points, {}, &Chart::Point::y).y;
}

std::string colour_key(std::string_view style, std::string_view text) {
  return fmt::format(R"( <span class="key {}">{}</span>)", style, text);
}

std::string section(std::string_view title, std::string_view caption, std::string_view content) {
  return fmt::format("<section><h2>{}</h2><p>{}</p>{}</section>\n", title, caption, content);
}

std::string chart_section(std::string_view title, std::string_view caption, const Chart& chart) {
  return section(title, caption, chart.svg(title));
}

std::string headline_figures(const RunResult& result) {
  std::string out;
  const auto add = [&](const std::string& value, std::string_view meaning) {
    out += fmt::format("<div><b>{}</b>{}</div>", value, meaning);
  };
  if (result.options.oltp_threads > 0)
    add(fmt::format("{:.0f}", result.transactions_per_second()), "transactions per second");
  if (!result.queries.empty())
    add(fmt::format("{:.1f} ms", result.query_geomean_ms()), "per query, geometric mean");
  if (!result.fork_pauses.empty())
    add(fmt::format("{:.1f} ms", median(result.fork_pauses)), "median pause for a snapshot");
  const Auditor& audit = result.audit;
  add(fmt::format("{} of {}", audit.checks - audit.violations.size(), audit.checks),
      "consistency checks passed");
  out = fmt::format(R"(<div class="figures">{}</div>)", out);
  for (const std::string& text : audit.violations)
    out += fmt::format(R"(<p class="violation">{}</p>)", escape_html(text));
  for (const std::string& text : result.warnings()) out += fmt::format("<p>Warning: {}</p>", text);
  return out;
}

std::string frontier_section(const Frontier* frontier) {
  if (!frontier) return {};
  return section("Frontier",
                 "Queries per second against transactions per second" +
                     colour_key("private", "no interference") +
                     colour_key("cooling", "sharing in proportion"),
                 frontier_chart(*frontier));
}

std::string throughput_section(const RunResult& result) {
  if (result.options.oltp_threads == 0) return {};
  Points points;
  for (size_t i = 1; i < result.timeline.size(); ++i) {
    const Sample &before = result.timeline[i - 1], &now = result.timeline[i];
    points.push_back({now.second, now.transactions_per_second_since(before)});
  }
  Chart chart(result.seconds, highest(points));
  chart.time_axis();
  chart.line(points, "accent");
  return chart_section("Throughput", "Transactions per second", chart);
}

std::string pause_section(const RunResult& result) {
  Points points;
  for (const Sample& sample : result.timeline) {
    while (points.size() < sample.forks)
      points.push_back({sample.second, result.fork_pauses[points.size()]});
  }
  if (points.empty()) return {};
  Chart chart(result.seconds, highest(points));
  chart.time_axis();
  for (const Chart::Point& point : points)
    chart.dot(point, "accent", fmt::format("{:.2f} ms", point.y));
  return chart_section("Fork pauses", "Milliseconds for which each snapshot stopped transactions",
                       chart);
}

std::string query_section(const RunResult& result) {
  if (result.queries.empty()) return {};
  double slowest = 0;
  for (const QueryTimes& query : result.queries)
    slowest = std::max({slowest, query.first_ms, median(query.milliseconds)});
  Chart chart(static_cast<double>(result.queries.size()), slowest);
  for (size_t i = 0; i < result.queries.size(); ++i) {
    const QueryTimes& query = result.queries[i];
    const double x = static_cast<double>(i) + 0.5, first = query.first_ms;
    const std::string tooltip =
        fmt::format("{}: median {:.1f} ms, first {:.1f} ms, {} rows", escape_html(query.name),
                    median(query.milliseconds), first, query.rows);
    chart.label(x, std::to_string(i + 1));
    chart.bar({x, median(query.milliseconds)}, 0.7, "accent", tooltip);
    chart.dot({x, first}, "cooling", tooltip);
  }
  return chart_section("Queries",
                       "Milliseconds" + colour_key("accent", "median") +
                           colour_key("cooling", "first run, with compilation"),
                       chart);
}

std::string memory_section(const RunResult& result) {
  std::vector<Points> stacked(result.timeline.front().memory.size());
  for (const Sample& sample : result.timeline) {
    double total = 0;
    for (size_t i = 0; i < stacked.size(); ++i)
      stacked[i].push_back({sample.second, total += sample.memory[i] / 1e6});
  }
  Chart chart(result.seconds, highest(stacked.back()));
  chart.time_axis();
  std::string keys;
  for (size_t i = stacked.size(); i-- > 0;) {
    const std::string_view placement = to_string(static_cast<Placement>(i));
    chart.area(stacked[i], placement);
    keys.insert(0, colour_key(placement, placement));
  }
  return chart_section("Memory", "Megabytes by placement" + keys, chart);
}

std::string temperature_section(const execution::CollectedResult& vectors) {
  size_t row = 0;
  const auto field = [&](VectorField which) {
    return row < vectors.rows.size() ? vectors.text(row, which) : "";
  };
  std::string maps;
  while (row < vectors.rows.size()) {
    const std::string table = field(kTable);
    maps +=
        fmt::format("<div><h3>{} <small>{} MB</small></h3>", escape_html(table), field(kTableSize));
    while (field(kTable) == table) {
      const std::string column = field(kColumn);
      maps += fmt::format(R"(<div class="vectors"><span>{}</span>)", escape_html(column));
      for (; field(kTable) == table && field(kColumn) == column; ++row)
        maps += fmt::format(R"(<i class="{}" title="{}"></i>)", field(kTemperature),
                            field(kDescription));
      maps += "</div>\n";
    }
    maps += "</div>";
  }
  std::string caption = "At the end of the run; a cell is one column of one chunk, oldest first";
  for (const std::string_view temperature : {"hot", "cooling", "cold", "frozen"})
    caption += colour_key(temperature, temperature);
  return section("Temperatures", caption, fmt::format(R"(<div class="tables">{}</div>)", maps));
}

}  // namespace

std::string html_report(const RunResult& result, const Frontier* frontier) {
  return fmt::format(R"(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{} on Tine</title>
<style>{}</style>
<h1>{} on Tine {}</h1>
<p>{}</p>
{}
<div class="charts">{}{}{}{}{}</div>
{}</html>
)",
                     escape_html(result.title), embedded_text("driver/report.css"),
                     escape_html(result.title), version(), describe_run(result),
                     headline_figures(result), frontier_section(frontier),
                     throughput_section(result), pause_section(result), query_section(result),
                     memory_section(result), temperature_section(result.vectors));
}

}  // namespace tine::bench::driver
