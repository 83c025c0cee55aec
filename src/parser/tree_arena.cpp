#include "parser/tree_arena.hpp"

#include <pg_query.h>

#include <algorithm>
#include <new>
#include <vector>

#include "base/scope_exit.hpp"
#include "memory/charged.hpp"
#include "parser/limits.hpp"
#include "parser/reflection.hpp"
#include "types/utf8.hpp"

namespace tine::parser {
namespace {

// What libpg_query holds while it parses, as measured. It takes no allocator.
constexpr size_t kParserBytesPerByte = 4;
constexpr size_t kParserBytesPerToken = 128;

Error parser_error(const PgQueryError& failure, std::string_view text) {
  const std::string_view message = failure.message;
  const bool is_missing_feature =
      !message.starts_with("syntax error") &&
      (message.find("implemented") != message.npos || message.find("supported") != message.npos);
  Error error(is_missing_feature ? sqlstate::kFeatureNotSupported : sqlstate::kSyntaxError, "{}",
              message);
  if (message.starts_with("frame start") || message.starts_with("frame end")) {
    error.state = sqlstate::kWindowingError;
  }
  if (failure.cursorpos > 0) {
    error.position = static_cast<int>(utf8::prefix_size(text, failure.cursorpos - 1));
  }
  return error;
}

/// One past the bracket that closes the one at `open`.
size_t skip_brackets(std::span<const Token> tokens, size_t open) {
  int depth = 0;
  for (size_t i = open; i < tokens.size(); ++i) {
    depth += tokens[i].is("(") - tokens[i].is(")");
    if (depth == 0) return i + 1;
  }
  return tokens.size();
}

/// One past the last row of the VALUES at `start`. A parenthesised query after it is the next
/// argument, not another row.
size_t skip_values(std::span<const Token> tokens, size_t start) {
  size_t end = skip_brackets(tokens, start + 1);
  while (end + 2 < tokens.size() && tokens[end].is(",") && tokens[end + 1].is("(")) {
    const Token& first = tokens[end + 2];
    if (first.is_word("select") || first.is_word("with") || first.is_word("values")) break;
    end = skip_brackets(tokens, end + 1);
  }
  return end;
}

/// The select list's one item, if the statement consists of nothing else.
pg::Node* only_target(const pg::Node& statement) {
  const pg::SelectStmt* select = PG_AS(statement, SELECT_STMT, select_stmt);
  if (select == nullptr || select->n_target_list != 1) return nullptr;
  pg::SelectStmt bare = PG_QUERY__SELECT_STMT__INIT;
  bare.n_target_list = 1;
  bare.target_list = select->target_list;
  bare.limit_option = PG_QUERY__LIMIT_OPTION__LIMIT_OPTION_DEFAULT;
  bare.op = PG_QUERY__SET_OPERATION__SETOP_NONE;
  const pg::ResTarget& target = *select->target_list[0]->res_target;
  return pg::same_tree(bare.base, select->base) && *target.name == '\0' ? target.val : nullptr;
}

}  // namespace

/// Text for libpg_query, pieced together from tokens and insertions, that knows where each of its
/// bytes came from.
class TreeArena::Excerpt {
 public:
  void copy(std::span<const Token> tokens) {
    if (tokens.empty()) return;
    const size_t start = text_.size();
    anchors_.push_back({start, tokens.front().offset});
    for (const Token& token : tokens) {
      text_.resize(start + token.offset - tokens.front().offset, ' ');
      text_ += token.text;
    }
    end_ = tokens.back().end();
  }
  void insert(std::string_view text) { text_ += text; }

  const std::string& text() const { return text_; }

  int original_offset(int offset) const {
    if (offset < 0 || anchors_.empty()) return Error::kNoPosition;
    const auto position = static_cast<size_t>(offset);
    auto anchor = std::ranges::upper_bound(anchors_, position, {}, &Anchor::here);
    if (anchor == anchors_.begin()) return static_cast<int>(anchor->original);
    --anchor;
    return static_cast<int>(std::min(anchor->original + position - anchor->here, end_));
  }

 private:
  struct Anchor {
    size_t here;
    size_t original;
  };

  std::string text_;
  std::vector<Anchor> anchors_;
  size_t end_ = 0;
};

PgQuery__ParseResult& TreeArena::unpack(std::string_view packed) {
  const auto allocate = [](void* memory, size_t size) -> void* {
    try {
      return static_cast<Scratch*>(memory)->allocate(std::max<size_t>(size, 1));
    } catch (...) {
      return nullptr;
    }
  };
  ProtobufCAllocator allocator{allocate, [](void*, void*) {}, &memory_};
  PgQuery__ParseResult* tree = pg_query__parse_result__unpack(
      &allocator, packed.size(), reinterpret_cast<const uint8_t*>(packed.data()));
  if (tree == nullptr) throw std::bad_alloc();
  return *tree;
}

const pg::Node* TreeArena::parse(const std::string& text) {
  utf8::validate(text);
  const size_t tokens = check_limits(text);
  tokens_parsed_ += tokens;
  MemoryCharge working(text.size() * kParserBytesPerByte + tokens * kParserBytesPerToken);
  const PgQueryProtobufParseResult result = pg_query_parse_protobuf(text.c_str());
  const ScopeExit release([&] { pg_query_free_protobuf_parse_result(result); });
  working.resize(std::min(working.size(), result.parse_tree.len));
  if (result.error != nullptr) throw parser_error(*result.error, text);

  const PgQuery__ParseResult* tree = &unpack({result.parse_tree.data, result.parse_tree.len});
  if (tree->n_stmts > 1) {
    throw Error(sqlstate::kSyntaxError,
                "cannot insert multiple commands into a prepared statement");
  }
  return tree->n_stmts == 0 ? nullptr : tree->stmts[0]->stmt;
}

pg::Node& TreeArena::parse_excerpt(const Excerpt& excerpt) {
  const pg::Node* node = nullptr;
  try {
    node = parse(excerpt.text());
  } catch (Error& error) {
    error.position = excerpt.original_offset(error.position);
    throw;
  }
  if (node == nullptr) throw syntax_error_at({});
  // The tree is ours to change until it is handed out.
  pg::walk(node->base, [&](const pg::Message& message) {
    if (auto* location = const_cast<int32_t*>(pg::location_field(message))) {
      *location = excerpt.original_offset(*location);
    }
    return true;
  });
  return const_cast<pg::Node&>(*node);
}

const pg::Node& TreeArena::parse_only_target(const Excerpt& excerpt) {
  const pg::Node* target = only_target(parse_excerpt(excerpt));
  if (target == nullptr) {
    throw Error(sqlstate::kSyntaxError, "syntax error: expected one expression")
        .at(excerpt.original_offset(0));
  }
  return *target;
}

const pg::Node& TreeArena::parse_expression(std::span<const Token> tokens) {
  Excerpt excerpt;
  excerpt.insert("select ");
  excerpt.copy(tokens);
  return parse_only_target(excerpt);
}

const pg::TypeName& TreeArena::parse_type(std::span<const Token> tokens) {
  Excerpt excerpt;
  excerpt.insert("select cast(null as ");
  excerpt.copy(tokens);
  excerpt.insert(")");
  const pg::TypeCast* cast = PG_AS(parse_only_target(excerpt), TYPE_CAST, type_cast);
  if (cast == nullptr) throw syntax_error_at(tokens.front());
  return *cast->type_name;
}

/// PostgreSQL's grammar takes a CALL neither under EXPLAIN, PREPARE or COPY nor with a bare VALUES,
/// so it is parsed as the SELECT of a function, with parentheses around each VALUES.
const pg::Node& TreeArena::parse_statement(std::span<const Token> tokens) {
  const size_t keyword = find_call_keyword(tokens);
  Excerpt excerpt;
  excerpt.copy(tokens.first(keyword));
  if (keyword == tokens.size()) return parse_excerpt(excerpt);

  excerpt.insert(" select ");
  size_t copied = keyword + 1;
  int depth = 0;
  for (size_t i = copied; i + 1 < tokens.size(); ++i) {
    depth += tokens[i].is("(") - tokens[i].is(")");
    if (depth != 1 || !tokens[i].is_word("values") || !tokens[i + 1].is("(")) continue;
    const size_t end = skip_values(tokens, i);
    excerpt.copy(tokens.subspan(copied, i - copied));
    excerpt.insert("(");
    excerpt.copy(tokens.subspan(i, end - i));
    excerpt.insert(")");
    copied = end;
    i = end - 1;
  }
  excerpt.copy(tokens.subspan(copied));

  pg::Node& root = parse_excerpt(excerpt);
  pg::Node* select = &root;
  if (const auto* explain = PG_AS(root, EXPLAIN_STMT, explain_stmt)) select = explain->query;
  if (const auto* prepare = PG_AS(root, PREPARE_STMT, prepare_stmt)) select = prepare->query;
  if (const auto* copy = PG_AS(root, COPY_STMT, copy_stmt)) select = copy->query;
  restore_call(*select, tokens[keyword]);
  return root;
}

void TreeArena::restore_call(pg::Node& select, const Token& keyword) {
  const pg::Node* target = only_target(select);
  pg::FuncCall* function = target != nullptr ? PG_AS(*target, FUNC_CALL, func_call) : nullptr;
  if (function == nullptr) {
    throw Error(sqlstate::kSyntaxError, "syntax error: CALL takes a procedure and its arguments")
        .at(static_cast<int>(keyword.offset));
  }
  pg::CallStmt& call = add<pg::CallStmt>(PG_QUERY__CALL_STMT__INIT);
  call.funccall = function;
  select.node_case = PG_QUERY__NODE__NODE_CALL_STMT;
  select.call_stmt = &call;
}

size_t find_call_keyword(std::span<const Token> tokens) {
  size_t i = 0;
  const auto accept = [&](std::string_view word) {
    const bool found = i < tokens.size() && tokens[i].is_word(word);
    i += found ? 1 : 0;
    return found;
  };
  const auto skip_list = [&] {
    if (i < tokens.size() && tokens[i].is("(")) i = skip_brackets(tokens, i);
  };
  if (accept("explain")) {
    skip_list();
    if (!accept("analyze")) accept("analyse");
    accept("verbose");
  } else if (accept("prepare")) {
    ++i;
    skip_list();
    accept("as");
  } else if (accept("copy")) {
    if (i == tokens.size() || !tokens[i].is("(")) return tokens.size();
    ++i;
  }
  return accept("call") ? i - 1 : tokens.size();
}

Error syntax_error_at(const Token& token) {
  constexpr size_t kShownCharacters = 40;
  const auto position = static_cast<int>(token.offset);
  if (token.kind == TokenKind::End) {
    return Error(sqlstate::kSyntaxError, "syntax error at end of input").at(position);
  }
  return Error(sqlstate::kSyntaxError, "syntax error at or near \"{}\"",
               token.text.substr(0, utf8::prefix_size(token.text, kShownCharacters)))
      .at(position);
}

}  // namespace tine::parser
