#include "cli/flag_values.hpp"

#include <algorithm>

namespace tine::cli {
namespace {

class FlagRecorder final : public Flags {
 public:
  void toggle(const char* name, bool& value, const char*) override {
    values.boolean(key_of(name), value);
  }
  void text(const char* name, std::string& value, const char*, const char*) override {
    values.text(key_of(name), value);
  }
  void texts(const char* name, std::vector<std::string>& texts, const char*, const char*) override {
    std::vector<std::string> elements(texts.size());
    std::ranges::transform(texts, elements.begin(), bench::json_string);
    values.raw(key_of(name), bench::json_array(elements));
  }
  void choice(const char* name, std::string& value, std::vector<std::string>,
              const char*) override {
    values.text(key_of(name), value);
  }
  void number(const char* name, unsigned& value, unsigned, unsigned, const char*) override {
    values.number(key_of(name), value);
  }
  void number(const char* name, std::optional<unsigned>& value, unsigned, unsigned,
              const char*) override {
    values.raw(key_of(name), value ? std::to_string(*value) : "null");
  }
  void number(const char* name, double& value, double, double, const char*) override {
    values.number(key_of(name), value);
  }
  void each(const char*, Callback, const char*, const char*) override {}

  bench::JsonObject values;

 private:
  /// From the last of its names.
  static std::string key_of(std::string_view name) {
    name.remove_prefix(name.rfind(',') + 1);
    std::string key(name.substr(name.find_first_not_of('-')));
    std::ranges::replace(key, '-', '_');
    return key;
  }
};

}  // namespace

bench::JsonObject flag_values(Command& command) {
  FlagRecorder recorder;
  command.declare(recorder);
  return recorder.values;
}

}  // namespace tine::cli
