#include "catalog/record.hpp"

#include <gtest/gtest.h>

#include <random>
#include <vector>

#include "base/bytes.hpp"
#include "catalog/scram.hpp"
#include "tests/catalog/objects.hpp"

namespace tine::catalog {
namespace {

std::shared_ptr<Table> elaborate_table() {
  auto table = make_keyed_table(20000, "t");
  table->grants = {{kEveryRole, bit_of(Privilege::Select)}};
  table->columns.push_back(
      {.name = "price", .type = Type::decimal(12, 2), .default_value = {{"0"}}});
  table->checks = {
      {20005, "positive", {{"price > 0", {{0, "", "t", "public", {"k", "price"}, {1}}}}}, false}};
  table->foreign_keys = {{20009, "self", {0}, 20000, {0}, 20001, ReferentialAction::Cascade}};
  table->options = {{"fillfactor", "90"}};
  return table;
}

std::vector<ObjectPtr> one_of_each_kind() {
  auto view = make_object<View>(20020, "v");
  view->query.text = "SELECT k FROM t";
  view->query.sources = {{20000, "", "t", "public", {"k", "price"}, {0}}};
  auto procedure = make_object<Procedure>(20021, "p");
  procedure->parameters = {{.name = "items", .columns = {{"id", TypeId::Integer, true}}}};
  auto role = make_object<Role>(20022, "r", kNoObject);
  role->member_of = {kFirstRole};
  return {elaborate_table(),
          view,
          procedure,
          role,
          make_object<Sequence>(20023, "s"),
          make_object<Schema>(20024, "n", kNoObject)};
}

TEST(Record, KeepsATablesParts) {
  const DecodedObject decoded = decode_object(encode_object(*elaborate_table()));
  const Table& table = *decoded.object->as<Table>();
  EXPECT_EQ(decoded.highest_id, 20009U);
  EXPECT_EQ(table.grants, elaborate_table()->grants);
  EXPECT_EQ(table.columns.at(1).type, Type::decimal(12, 2));
  EXPECT_EQ(table.primary_key()->name, "t_pkey");
  EXPECT_FALSE(table.checks.at(0).validated);
  EXPECT_EQ(table.foreign_keys.at(0).on_delete, ReferentialAction::Cascade);
  EXPECT_EQ(table.option("fillfactor"), "90");
}

TEST(Record, SurvivesARoundTripForEveryKind) {
  for (const ObjectPtr& object : one_of_each_kind()) {
    const std::string record = encode_object(*object);
    EXPECT_EQ(encode_object(*decode_object(record).object), record) << object->name;
  }
}

TEST(Record, ResumesASequencePastEveryValueHandedOut) {
  const auto sequence = make_object<Sequence>(20000, "s");
  const auto ignore = [](const Sequence&, SequencePosition) {};
  sequence->next(ignore);
  const DecodedObject checkpoint = decode_object(encode_object(*sequence));
  const int64_t later = sequence->next(ignore);
  EXPECT_GT(checkpoint.object->as<Sequence>()->next(ignore), later);
}

TEST(Record, DefaultsAbsentFieldsAndRefusesUnknownOnes) {
  std::string record(1, static_cast<char>(ObjectKind::Role));
  ByteWriter out(record);
  out.put(uint16_t{2});
  out.put_string("old");
  EXPECT_EQ(decode_object(record).object->name, "old");
  EXPECT_TRUE(decode_object(record).object->as<Role>()->inherits);
  out.put(uint16_t{999});
  out.put_string("new");
  EXPECT_EQ(state_of([&] { decode_object(record); }), "XX001");
}

TEST(Record, DamageIsRefusedOrHarmless) {
  std::mt19937 random(1);
  for (const ObjectPtr& object : one_of_each_kind()) {
    const std::string intact = encode_object(*object);
    for (int round = 0; round < 500; ++round) {
      std::string record = intact;
      record[random() % record.size()] = static_cast<char>(random());
      if (round % 4 == 0) record.resize(random() % record.size());
      const std::string state = state_of([&] { decode_object(record); });
      ASSERT_TRUE(state == "ok" || state == "XX001") << state;
    }
  }
}

TEST(ScramVerifier, AgreesWithPostgres) {
  const std::string text =
      "SCRAM-SHA-256$4096:FHXFnMgfbdRuBqEznfSb+g==$"
      "JNNlVbdIV2Jw6EnXH+UEZ0EIZsjTuWXEfQzd0W4zTJc=:cWbloywuz1QbREXH5jyBsec30DVy3G6UuclkF7XZUeM=";
  const auto parsed = ScramVerifier::parse(text);
  ASSERT_TRUE(parsed);
  EXPECT_EQ(ScramVerifier::from_password("secret", parsed->salt).to_string(), text);
  EXPECT_FALSE(ScramVerifier::parse(text.substr(0, text.size() - 4)));
}

}  // namespace
}  // namespace tine::catalog
