#pragma once

#include <cstddef>
#include <string_view>

namespace tine::parser {

inline constexpr size_t kMaxStatementBytes = size_t{64} << 20;
inline constexpr size_t kMaxStatementTokens = 4'000'000;
/// Of the syntax tree. Lists and chains of AND or OR are flat; other operators nest.
inline constexpr int kMaxStatementDepth = 1000;
inline constexpr size_t kMaxProcedureBytes = size_t{1} << 20;
inline constexpr int kMaxProcedureDepth = 200;
inline constexpr size_t kMaxJoinedTables = 256;  ///< In one FROM clause.
inline constexpr size_t kMaxResultColumns = 1664;
inline constexpr size_t kMaxParameters = 65535;
inline constexpr size_t kMaxGroupingSets = 4096;

/// Throws 54001 for a statement beyond the limits on size and depth. libpg_query recurses without
/// looking at its stack, so this must run first; `parse` sees to that.
/// Returns the number of tokens, or 0 for a statement too short to be counted.
size_t check_limits(std::string_view statement);

}  // namespace tine::parser
