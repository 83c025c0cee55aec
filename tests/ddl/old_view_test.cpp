#include <gtest/gtest.h>

#include "ddl/ddl.hpp"
#include "engine/services.hpp"
#include "tests/engine/support.hpp"

namespace tine::ddl {
namespace {

/// Leaves a view as format 1 recorded it: with a search path, and without keys or schemas.
void age(catalog::CatalogStore& catalogs, std::string_view name) {
  catalog::CatalogTransaction changes(catalogs);
  const catalog::Object& recent = *changes.catalog()->find_relation(catalog::kPublicSchema, name);
  auto view = std::make_shared<catalog::View>(*recent.as<catalog::View>());
  view->path.schemas = {"public"};
  view->dependencies = {view->query.sources.front().id};
  view->query.sources.front().schema.clear();
  changes.put(std::move(view));
  changes.commit();
}

TEST(OldView, GetsTheDependenciesThatItLacks) {
  engine::Database database;
  engine::Session session(database);
  session.query(R"(
    create table shop (id int primary key, town text); insert into shop values (1, 'Ayr');
    create view v as select public.shop.town from shop group by id)");
  age(database.services().catalogs, "v");
  EXPECT_EQ(engine::outcome(session, "begin; alter table shop drop constraint shop_pkey; rollback"),
            "ok");

  complete_old_views(database.services().catalogs);
  EXPECT_EQ(engine::outcome(session, "alter table shop drop constraint shop_pkey"), "2BP01");
  session.query("create schema other; alter table shop set schema other");
  EXPECT_EQ(engine::scalar(session, "table v"), "Ayr");
}

}  // namespace
}  // namespace tine::ddl
