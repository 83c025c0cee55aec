#include <cmath>
#include <numeric>

#include "bench/common/random.hpp"
#include "bench/common/row_counter.hpp"
#include "bench/experiments/experiment.hpp"
#include "engine/database.hpp"
#include "engine/session.hpp"

namespace tine::bench {
namespace {

enum class Phase : uint8_t { Insert, Scan, Aggregate, Arithmetic, Join };

constexpr std::string_view kPhaseNames[] = {"insert", "scan", "aggregate", "arithmetic", "join"};
constexpr Phase kShiftingPhases[] = {Phase::Scan,   Phase::Insert,     Phase::Aggregate,
                                     Phase::Insert, Phase::Arithmetic, Phase::Insert,
                                     Phase::Join,   Phase::Insert};
constexpr size_t kStepsPerPhase = 24;
constexpr std::string_view kComparedLayouts[] = {"row", "column", "auto"};

/// `pattern` for each number from `first` to `last`.
std::string for_columns(int first, int last, std::string_view pattern, std::string_view between) {
  std::string text;
  for (int i = first; i <= last; ++i)
    text.append(i > first ? between : "").append(fmt::format(fmt::runtime(pattern), i));
  return text;
}

/// A key a0 and `width` integers, of which queries use a tenth.
class AdaptTable {
 public:
  AdaptTable(engine::Session& session, std::string_view layout, int width, size_t rows)
      : session_(session), row_(width + 1), inserts_per_step_(rows / 250 + 1) {
    const std::string name = fmt::format("r{}", width);
    session.query(fmt::format("create table {} (a0 integer primary key, {}) with (layout = '{}')",
                              name, for_columns(1, width, "a{} integer not null", ", "), layout));
    session.append(name, [&](RowSink& sink) {
      for (size_t i = 0; i < rows; ++i) sink.add_row(next_row());
    });

    const int k = width / 10;
    const auto select = [&](const std::string& list) {
      return session.prepare(fmt::format("select {} from {} where a0 < $1", list, name));
    };
    statements_ = {session.prepare(fmt::format("insert into {} values ({})", name,
                                               for_columns(1, width + 1, "${}", ", "))),
                   select(for_columns(1, k, "a{}", ", ")),
                   select(for_columns(1, k, "max(a{})", ", ")),
                   select(for_columns(1, k, "a{}", " + ")),
                   session.prepare(fmt::format("select {0} from {1} x, {1} y where x.a1 < y.a2 and "
                                               "x.a0 < $1 / 500 and y.a3 = 0 and y.a4 < -90",
                                               for_columns(1, k, "x.a{0}, y.a{0}", ", "), name))};
  }

  /// One query over half or more of the rows, or a run of single-row inserts. Returns the number
  /// of rows that came back.
  size_t step(Phase phase) {
    engine::PreparedStatement& statement = *statements_[static_cast<size_t>(phase)];
    RowCounter counter;
    if (phase == Phase::Insert) {
      for (size_t i = 0; i < inserts_per_step_; ++i)
        session_.execute(statement, next_row(), counter);
    } else {
      const Datum bound = Datum::of_int(random_.between(rows_ / 2, rows_));
      session_.execute(statement, {&bound, 1}, counter);
    }
    return counter.rows;
  }

 private:
  Row next_row() {
    for (Datum& value : row_) value = Datum::of_int(random_.between(-100, 100));
    row_[0] = Datum::of_int(rows_++);
    return row_;
  }

  engine::Session& session_;
  Random random_{1};
  std::vector<Datum> row_;
  size_t inserts_per_step_;
  int64_t rows_ = 0;
  std::vector<engine::PreparedPtr> statements_;  ///< By Phase.
};

struct AdaptRun {
  double seconds() const { return std::accumulate(step_ms.begin(), step_ms.end(), 0.0) / 1000; }

  std::vector<double> step_ms;
  size_t rows = 0;
};

AdaptRun run_shifting_phases(Laboratory& laboratory, std::string_view layout) {
  laboratory.progress.show(fmt::format("Running with layout {}", layout));
  // Frozen data is columnar under every layout.
  engine::Database database(laboratory.without_observer());
  engine::Session session(database);
  session.set("tine.execution", "process");
  AdaptTable narrow(session, layout, 50, laboratory.scaled(1'000'000));
  AdaptTable wide(session, layout, 500, laboratory.scaled(100'000));
  AdaptRun run;
  for (const Phase phase : kShiftingPhases) {
    for (size_t step = 0; step < kStepsPerPhase; ++step) {
      run.step_ms.push_back(median_milliseconds(1, [&] {
        run.rows += narrow.step(phase);
        run.rows += wide.step(phase);
      }));
    }
  }
  return run;
}

/// A line of bars for each layout, scaled to the tallest of each phase.
std::string plot_steps(const std::vector<AdaptRun>& runs) {
  constexpr std::string_view kBars[] = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
  constexpr size_t kStepsPerBar = 2, kBarsPerPhase = kStepsPerPhase / kStepsPerBar;
  std::vector<std::string> lines(runs.size() + 1);
  for (size_t phase = 0; phase < std::size(kShiftingPhases); ++phase) {
    std::vector<double> heights;
    for (const AdaptRun& run : runs) {
      for (size_t bar = 0; bar < kBarsPerPhase; ++bar) {
        const auto first = run.step_ms.begin() + phase * kStepsPerPhase + bar * kStepsPerBar;
        heights.push_back(*std::min_element(first, first + kStepsPerBar));
      }
    }
    const double tallest = std::ranges::max(heights);
    for (size_t i = 0; i < heights.size(); ++i)
      lines[1 + i / kBarsPerPhase] += kBars[std::lround(7 * heights[i] / tallest)];
    lines[0] += fmt::format("{:<{}}", kPhaseNames[static_cast<size_t>(kShiftingPhases[phase])],
                            kBarsPerPhase);
    for (std::string& line : lines) line += ' ';
  }
  std::string plot = "Time per step, each phase on its own scale\n";
  for (size_t i = 0; i < lines.size(); ++i)
    plot += fmt::format("{:<7}{}\n", i > 0 ? kComparedLayouts[i - 1] : "", lines[i]);
  return plot;
}

}  // namespace

void run_adapt(Laboratory& laboratory) {
  std::vector<AdaptRun> runs;
  JsonObject totals, steps;
  for (const std::string_view layout : kComparedLayouts) {
    const AdaptRun& run = runs.emplace_back(run_shifting_phases(laboratory, layout));
    if (run.rows != runs.front().rows) throw internal_error("the layouts give different answers");
    laboratory.results.push_back({fmt::format("layout {}", layout), run.seconds(), "s"});
    totals.number(layout, run.seconds());
    std::vector<std::string> numbers(run.step_ms.size());
    std::ranges::transform(run.step_ms, numbers.begin(), json_number);
    steps.raw(layout, json_array(numbers));
  }
  laboratory.results.push_back({"speed of auto against the better fixed layout",
                                std::min(runs[0].seconds(), runs[1].seconds()) / runs[2].seconds(),
                                "times", "up to 3"});
  laboratory.plot = plot_steps(runs);
  laboratory.details.object("total_seconds", totals).object("step_ms", steps);
}

}  // namespace tine::bench
