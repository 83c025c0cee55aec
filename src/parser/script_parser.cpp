#include "parser/script_parser.hpp"

#include <algorithm>
#include <span>

#include "base/error.hpp"
#include "base/function_ref.hpp"
#include "base/scope_exit.hpp"
#include "parser/lexer.hpp"
#include "parser/limits.hpp"
#include "parser/tree_arena.hpp"
#include "types/utf8.hpp"

namespace tine::parser {
namespace {

class ScriptParser {
 public:
  explicit ScriptParser(std::string_view source) : source_(source) {
    utf8::validate(source);
    if (source.size() > kMaxProcedureBytes) {
      throw Error(sqlstate::kStatementTooComplex, "procedure is longer than {} bytes",
                  kMaxProcedureBytes);
    }
    load_tokens(0, source.size());
  }

  CreateProcedure header() {
    CreateProcedure result;
    expect("create");
    result.or_replace = accept("or");
    if (result.or_replace) expect("replace");
    expect("procedure");
    result.name.location = here();
    result.name.name = name();
    if (accept(".")) result.name.schema = std::exchange(result.name.name, name());
    return result;
  }

  ParsedScript script() {
    ParsedScript result{.header = header(), .arena = arena_};
    result.parameters = declarations(true);
    if (at("{")) {
      result.body = block();
      expect_end();
    } else {
      result.body = quoted_body();
    }
    return result;
  }

 private:
  using Kind = ScriptStatement::Kind;
  using Statements = std::vector<ScriptStatement>;

  void load_tokens(size_t begin, size_t end) {
    Lexer lexer(source_.substr(0, end), begin);
    lexer.enter_procedure();
    tokens_.clear();
    next_ = 0;
    do tokens_.push_back(lexer.next());
    while (tokens_.back().kind != TokenKind::End);
  }

  const Token& peek(size_t ahead = 0) const {
    return tokens_[std::min(next_ + ahead, tokens_.size() - 1)];
  }
  int here() const { return static_cast<int>(peek().offset); }
  bool at(std::string_view text) const { return peek().is(text) || peek().is_word(text); }
  bool at_end() const { return peek().kind == TokenKind::End; }
  bool accept(std::string_view text) {
    const bool found = at(text);
    if (found) ++next_;
    return found;
  }
  void expect(std::string_view text) {
    if (!accept(text))
      throw syntax_error_at(peek()).with_hint(fmt::format("Expected \"{}\".", text));
  }
  void expect_end() {
    accept(";");
    if (!at_end()) throw syntax_error_at(peek());
  }
  std::string name() {
    if (!peek().is_name()) throw syntax_error_at(peek()).with_hint("Expected a name.");
    return tokens_[next_++].name();
  }

  /// Takes the tokens of a piece of SQL: up to one that only HyPerScript can go on with, or for
  /// which `ends` holds outside all brackets.
  std::span<const Token> take_sql(FunctionRef<bool()> ends) {
    const size_t start = next_;
    int brackets = 0;
    for (int cases = 0; !at_end() && !at(";") && !at("{") && !at("}"); ++next_) {
      if (brackets == 0 && cases == 0 && (at(")") || at("else") || ends())) break;
      brackets += static_cast<int>(at("(") || at("[")) - static_cast<int>(at(")") || at("]"));
      const bool is_label =
          next_ > start && (tokens_[next_ - 1].is(".") || tokens_[next_ - 1].is_word("as"));
      if (!is_label && at("case")) ++cases;
      if (!is_label && at("end") && cases > 0) --cases;
    }
    if (next_ == start || brackets != 0) throw syntax_error_at(peek());
    return std::span(tokens_).subspan(start, next_ - start);
  }
  std::span<const Token> take_sql() {
    return take_sql([] { return false; });
  }

  std::vector<Declaration> declarations(bool allow_tables) {
    std::vector<Declaration> result;
    expect("(");
    if (allow_tables && accept(")")) return result;
    do {
      const bool is_table = allow_tables && accept("table");
      Declaration declaration{.location = here()};
      declaration.name = name();
      if (is_table) {
        declaration.columns = declarations(false);
      } else {
        type_and_nullability(declaration);
      }
      result.push_back(std::move(declaration));
    } while (accept(","));
    expect(")");
    return result;
  }

  void type_and_nullability(Declaration& declaration) {
    declaration.type = &arena_->parse_type(take_sql(
        [&] { return at(",") || at("not") || at("null") || peek().kind == TokenKind::Operator; }));
    declaration.not_null = accept("not");
    if (declaration.not_null) {
      expect("null");
    } else {
      accept("null");
    }
  }

  /// LANGUAGE hyperscript AS $$ ... $$, in either order.
  Statements quoted_body() {
    const bool language_first = at("language");
    if (!language_first && !at("as")) expect("{");
    if (language_first) language();
    expect("as");
    const Token body = peek();
    if (body.kind != TokenKind::OtherString || body.text.front() != '$') {
      throw syntax_error_at(body).with_hint("Put the body between $$ and $$.");
    }
    ++next_;
    if (!language_first) language();
    expect_end();

    const size_t tag = body.text.find('$', 1) + 1;
    load_tokens(body.offset + tag, body.end() - tag);
    Statements result;
    while (!at_end()) result.push_back(statement());
    return result;
  }

  void language() {
    expect("language");
    const int location = here();
    const std::string language = name();
    if (language != "hyperscript") {
      throw not_supported(fmt::format("language \"{}\"", language))
          .with_hint("Procedures are written in HyPerScript.")
          .at(location);
    }
  }

  Statements block() {
    Statements result;
    expect("{");
    while (!accept("}")) {
      if (at_end()) expect("}");
      result.push_back(statement());
    }
    return result;
  }

  Statements branch() { return at("{") ? block() : Statements{statement()}; }

  ScriptStatement statement() {
    if (++depth_ > kMaxProcedureDepth) {
      throw Error(sqlstate::kStatementTooComplex, "blocks are nested more than {} levels deep",
                  kMaxProcedureDepth)
          .at(here());
    }
    const ScopeExit leave([&] { --depth_; });

    ScriptStatement result{.location = here()};
    if (at("{")) {
      result.body = block();
    } else if (at("if") || at("while")) {
      conditional(result);
    } else if (!at_assignment() && (at("select") || at("with") || at("values") || at("(") ||
                                    at("insert") || at("update") || at("delete"))) {
      query(result);
    } else if (!accept(";")) {
      simple_statement(result);
      expect(";");
    }
    return result;
  }

  bool at_assignment() const { return peek().is_name() && peek(1).is("="); }

  void conditional(ScriptStatement& result) {
    result.kind = at("if") ? Kind::If : Kind::While;
    ++next_;
    expect("(");
    result.node = &arena_->parse_expression(take_sql());
    expect(")");
    result.body = branch();
    if (result.kind == Kind::If && accept("else")) result.otherwise = branch();
  }

  void query(ScriptStatement& result) {
    result.kind = Kind::Query;
    result.node = &arena_->parse_statement(take_sql());
    result.has_body = at("{");
    if (result.has_body) result.body = block();
    result.has_otherwise = accept("else");
    if (result.has_otherwise) result.otherwise = branch();
    if (!result.has_body && !result.has_otherwise) expect(";");
  }

  void simple_statement(ScriptStatement& result) {
    if (at_assignment()) {
      result.kind = Kind::Assign;
      result.variable = {.name = name(), .location = result.location};
      expect("=");
      result.node = &arena_->parse_expression(take_sql());
    } else if (accept("var")) {
      result.kind = Kind::Declare;
      result.variable.location = here();
      result.variable.name = name();
      if (!at("=")) type_and_nullability(result.variable);
      if (accept("=")) result.node = &arena_->parse_expression(take_sql());
    } else if (at("return")) {
      result.kind = Kind::Return;
      result.node = returned_query();
    } else if (at("call")) {
      result.kind = Kind::Call;
      result.node = &arena_->parse_statement(take_sql());
    } else if (accept("raise")) {
      result.kind = Kind::Raise;
      result.node = &arena_->parse_expression(take_sql());
    } else if (accept("commit")) {
      result.kind = Kind::Return;
    } else if (accept("rollback")) {
      result.kind = Kind::Rollback;
    } else if (accept("break")) {
      result.kind = Kind::Break;
    } else if (accept("continue")) {
      result.kind = Kind::Continue;
    } else {
      throw syntax_error_at(peek());
    }
  }

  const pg::Node* returned_query() {
    Token keyword = tokens_[next_++];
    if (at(";")) return nullptr;
    const Token& after = peek(1);
    if (at("query") && (after.is_word("select") || after.is_word("with") ||
                        after.is_word("values") || after.is_word("table") || after.is("("))) {
      ++next_;
      return &arena_->parse_statement(take_sql());
    }
    // `return a, b` is `select a, b`, and the two keywords happen to be equally long.
    keyword.text = "select";
    std::vector<Token> select{keyword};
    std::ranges::copy(take_sql(), std::back_inserter(select));
    return &arena_->parse_statement(select);
  }

  std::string_view source_;
  std::vector<Token> tokens_;
  size_t next_ = 0;
  int depth_ = 0;
  std::shared_ptr<TreeArena> arena_ = std::make_shared<TreeArena>();
};

}  // namespace

ParsedScript parse_script(std::string_view source) { return ScriptParser(source).script(); }

CreateProcedure parse_script_header(std::string_view source) {
  return ScriptParser(source).header();
}

}  // namespace tine::parser
