#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <memory>

#include "engine/database.hpp"
#include "engine/session.hpp"
#include "planner/planner.hpp"
#include "tests/sql/script.hpp"
#include "types/text_form.hpp"

namespace tine::sqltest {
namespace {

/// A way of running that must change no answer.
struct Mode {
  std::string name;
  std::map<std::string, std::string> settings;
  /// All tables are frozen before every so many records; 0 for never.
  size_t freeze_period = 0;

  bool is_default() const { return settings.empty() && freeze_period == 0; }
};

std::vector<Mode> chosen_modes() {
  std::vector<Mode> modes = {{"default"}};
  if (!std::getenv("TINE_ALL_MODES")) return modes;
  modes.push_back({"snapshot_fast", {{"tine.execution", "snapshot"}, {"tine.compile", "fast"}}});
  modes.push_back(
      {"snapshot_optimized", {{"tine.execution", "snapshot"}, {"tine.compile", "optimized"}}});
  modes.push_back(
      {"process_optimized", {{"tine.execution", "process"}, {"tine.compile", "optimized"}}});
  modes.push_back({"row_layout", {{"tine.default_layout", "row"}}});
  modes.push_back({"column_layout", {{"tine.default_layout", "column"}}});
  modes.push_back({.name = "frozen", .freeze_period = 1});
  modes.push_back({"mixed", {{"tine.default_layout", "row"}, {"tine.execution", "snapshot"}}, 3});
  for (const planner::PassName& pass : planner::pass_names()) {
    std::string name(pass.name);
    if (pass.optional) modes.push_back({"without_" + name, {{"tine.disabled_passes", name}}});
  }
  return modes;
}

std::string render(const execution::CollectedResult& result, const Record& record,
                   const Environment& environment) {
  const auto join = [](const auto& items, auto text_of) {
    std::string line;
    for (const auto& item : items) line += (&item == items.data() ? "" : "|") + text_of(item);
    return (line.empty() ? "(empty)" : line) + '\n';
  };
  std::vector<std::string> lines;
  lines.reserve(result.rows.size());
  for (const std::vector<Value>& row : result.rows) {
    lines.push_back(join(row, [&](const Value& value) {
      return to_text(value.type(), value.datum(), environment);
    }));
  }
  if (record.sort_rows) std::ranges::sort(lines);
  std::string text;
  if (record.with_names)
    text = join(result.columns, [](const NamedType& column) { return column.name; });
  for (const std::string& line : lines) text += line;
  return text;
}

class SqlFile : public testing::Test {
 public:
  SqlFile(std::string path, Mode mode) : path_(std::move(path)), mode_(std::move(mode)) {}

  void TestBody() override {
    engine::Database database;
    std::map<std::string, std::unique_ptr<engine::Session>> sessions;
    engine::Session janitor(database);
    janitor.set("lock_timeout", "1");
    std::string current;
    size_t count = 0;
    for (const Record& record : read_script(path_)) {
      if (record.kind == Record::Kind::Session) {
        current = record.session;
        continue;
      }
      std::unique_ptr<engine::Session>& session = sessions[current];
      if (!session) session = open_session(database, current);
      if (mode_.freeze_period != 0 && ++count % mode_.freeze_period == 0) freeze_all(janitor);
      if (mode_.is_default() || !depends_on_mode(record)) run(record, *session);
    }
  }

 private:
  static void freeze_all(engine::Session& session) {
    try {
      session.query("VACUUM FREEZE");
    } catch (const Error& error) {
      // The file is in the middle of a transaction that has locked a table.
      EXPECT_EQ(error.state, sqlstate::kLockNotAvailable) << error.message;
    }
  }

  static bool depends_on_mode(const Record& record) {
    return record.kind == Record::Kind::Query &&
           (record.is_physical || record.sql.starts_with("EXPLAIN") ||
            record.sql.starts_with("explain"));
  }

  /// "name@role" connects as that role.
  std::unique_ptr<engine::Session> open_session(engine::Database& database,
                                                const std::string& name) const {
    engine::SessionOptions options;
    if (const size_t at = name.find('@'); at != std::string::npos)
      options.user = name.substr(at + 1);
    auto session = std::make_unique<engine::Session>(database, options);
    for (const auto& [setting, value] : mode_.settings) session->set(setting, value);
    return session;
  }

  void run(const Record& record, engine::Session& session) const {
    try {
      const execution::CollectedResult result = session.query(record.sql);
      if (!record.expected_state.empty()) {
        fail(record, "succeeded, but should fail with " + record.expected_state);
      } else if (record.kind == Record::Kind::Query) {
        const std::string rows = render(result, record, session.environment());
        if (rows != record.expected_rows)
          fail(record, "expected\n" + record.expected_rows + "but got\n" + rows);
      }
    } catch (const Error& error) {
      const std::string detail = (error.detail.empty() ? "(empty)" : error.detail) + '\n';
      if (error.state.code() != record.expected_state) {
        fail(record, fmt::format("failed with {}: {}", error.state.code(), error.message));
      } else if (!record.expected_rows.empty() && detail != record.expected_rows) {
        fail(record, "expected the detail\n" + record.expected_rows + "but got\n" + detail);
      }
    }
  }

  void fail(const Record& record, const std::string& problem) const {
    ADD_FAILURE_AT(path_.c_str(), record.line) << record.sql << problem;
  }

  std::string path_;
  Mode mode_;
};

}  // namespace
}  // namespace tine::sqltest

int main(int argc, char** argv) {
  namespace fs = std::filesystem;
  testing::InitGoogleTest(&argc, argv);
  std::vector<fs::path> files(fs::directory_iterator(TINE_SOURCE_DIR "/tests/sql/cases"), {});
  std::ranges::sort(files);
  for (const tine::sqltest::Mode& mode : tine::sqltest::chosen_modes()) {
    for (const fs::path& file : files) {
      if (file.extension() != ".test") continue;
      testing::RegisterTest(mode.name.c_str(), file.stem().c_str(), nullptr, nullptr, file.c_str(),
                            1, [=] { return new tine::sqltest::SqlFile(file, mode); });
    }
  }
  return RUN_ALL_TESTS();
}
