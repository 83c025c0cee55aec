#include "snapshot/encoding.hpp"

#include <gtest/gtest.h>

namespace tine::snapshot {
namespace {

TEST(Encoding, AnErrorKeepsItsSubject) {
  std::string bytes;
  ByteWriter out(bytes);
  put_error(out, Error(sqlstate::kCheckViolation, "no")
                     .about({.table_id = 7, .column = "c", .constraint = "k"}));
  put_error(out, Error(sqlstate::kCheckViolation, "no"));
  ByteReader in(bytes);
  const Error error = get_error(in);
  ASSERT_NE(error.subject, nullptr);
  EXPECT_EQ(error.subject->table_id, 7U);
  EXPECT_EQ(error.subject->column, "c");
  EXPECT_EQ(error.subject->constraint, "k");
  EXPECT_EQ(get_error(in).subject, nullptr);
}

}  // namespace
}  // namespace tine::snapshot
