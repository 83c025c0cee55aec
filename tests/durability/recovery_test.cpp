#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "durability/backup.hpp"
#include "durability/format.hpp"
#include "mvcc/relation.hpp"
#include "observer/freezer.hpp"
#include "tests/durability/restart.hpp"
#include "tests/engine/support.hpp"

namespace tine::durability {
namespace {

TEST_F(Restart, KeepsEveryKindOfObjectThroughTheLogAndThroughACheckpoint) {
  run("CREATE SCHEMA s; CREATE USER guest PASSWORD 'x';"
      "CREATE TABLE s.parent (id serial PRIMARY KEY, name text CHECK (name <> ''));"
      "CREATE TABLE child (parent integer REFERENCES s.parent ON DELETE CASCADE);"
      "CREATE VIEW names AS SELECT name FROM s.parent; GRANT SELECT ON names TO guest;"
      "CREATE PROCEDURE add(n text) { insert into s.parent (name) values (n) returning id as made;"
      "  insert into child values (made); return made as made; };"
      "CREATE TEMP TABLE scratch AS SELECT 1 AS x");
  int last_id = std::stoi(ask("CALL add('first')"));
  for (const char* before : {"SELECT 1", "CHECKPOINT"}) {
    run(before);
    restart();
    const int id = std::stoi(ask("CALL add('later')"));
    EXPECT_GT(id, std::exchange(last_id, id));
    EXPECT_THROW(run("CALL add('')"), Error);
    EXPECT_THROW(run("INSERT INTO child VALUES (-1)"), Error);
    EXPECT_THROW(run("SELECT * FROM scratch"), Error);
    run("DELETE FROM s.parent WHERE name = 'later'");
    EXPECT_EQ(ask("SELECT count(*) FROM child"), "1");
    EXPECT_EQ(engine::Session(*database_, {"guest"}).query("TABLE names").text(0, 0), "first");
  }
}

TEST_F(Restart, RepeatsNoValueOfASequenceWhoseRestartWasRolledBack) {
  run("CREATE TABLE t (id serial PRIMARY KEY, n integer);"
      "INSERT INTO t (n) SELECT generate_series(1, 1000)");
  run("BEGIN; TRUNCATE t RESTART IDENTITY; INSERT INTO t (n) VALUES (0); ROLLBACK");
  run("COMMENT ON SEQUENCE t_id_seq IS 'logged again'");
  restart();
  EXPECT_EQ(ask("INSERT INTO t (n) VALUES (0) RETURNING id > 1000"), "t");
  run("ALTER SEQUENCE t_id_seq RESTART WITH 50000");
  run("INSERT INTO t (n) VALUES (0)");
  restart();
  EXPECT_EQ(ask("INSERT INTO t (n) VALUES (0) RETURNING id > 50000"), "t");
}

TEST_F(Restart, SkipsNoValueOfASequenceAfterACleanEnd) {
  run("CREATE SEQUENCE n");
  EXPECT_EQ(ask("SELECT nextval('n')"), "1");
  close();
  restart();
  EXPECT_EQ(ask("SELECT nextval('n')"), "2");
}

TEST_F(Restart, KeepsASetvalAndADroppedBuiltInSchema) {
  run("CREATE SCHEMA s; CREATE SEQUENCE s.n; DROP SCHEMA public");
  run("SELECT setval('s.n', 5000)");
  restart();
  EXPECT_EQ(ask("SELECT nextval('s.n')"), "5001");
  EXPECT_EQ(ask("SELECT count(*) FROM pg_namespace WHERE nspname = 'public'"), "0");
}

TEST_F(Restart, LeavesOutWhatWasInFlightAtACheckpointUnlessItCommitsLater) {
  run("CREATE TABLE t (id integer PRIMARY KEY, v text); INSERT INTO t VALUES (1, 'a'), (2, 'b')");
  {
    engine::Session loser(*database_);
    engine::Session winner(*database_);
    loser.query("BEGIN; UPDATE t SET v = 'lost' WHERE id = 1; INSERT INTO t VALUES (3, 'lost')");
    winner.query("BEGIN; DELETE FROM t WHERE id = 2; INSERT INTO t VALUES (4, 'won')");
    run("CHECKPOINT");
    winner.query("COMMIT");
  }
  restart();
  EXPECT_EQ(ask("SELECT string_agg(id || v, ',' ORDER BY id) FROM t"), "1a,4won");
}

TEST_F(Restart, AReaderWaitsForTheCommitThatItSees) {
  run("CREATE TABLE t (v integer)");
  for (int round = 1; round <= 5; ++round) {
    {
      engine::Session hasty(*database_);
      hasty.set("synchronous_commit", "off");
      ask("SELECT count(*) FROM t");
      hasty.query("INSERT INTO t VALUES (1)");
      ASSERT_EQ(ask("SELECT count(*) FROM t"), std::to_string(round));
      ASSERT_GE(database_->durable_commit(), hasty.pending_commit());
    }
  }
  restart();
  EXPECT_EQ(ask("SELECT count(*) FROM t"), "5");
}

TEST_F(Restart, ASecondCheckpointRefersToFrozenVectorsAndOldFilesGo) {
  run("CREATE TABLE cold AS SELECT g, md5(g::text) AS text FROM generate_series(1, 20000) g;"
      "CREATE TABLE hot (v integer); INSERT INTO hot VALUES (1)");
  run("VACUUM FREEZE cold");
  run("CHECKPOINT");
  const uint64_t first = statistics().last_checkpoint_bytes;
  for (int round = 0; round < 3; ++round) {
    if (round == 2) restart();
    run("UPDATE hot SET v = v + 1");
    run("CHECKPOINT");
    EXPECT_LT(statistics().last_checkpoint_bytes, first / 100);
    EXPECT_EQ(disk_->list().size(), 4);
  }
  restart();
  EXPECT_EQ(ask("SELECT count(DISTINCT text) + max(v) FROM cold, hot"), "20004");
}

TEST_F(Restart, AVectorFrozenAfterACheckpointIsNotTakenForOneThatWasSavedHot) {
  run("CREATE TABLE t (v integer); INSERT INTO t VALUES (1)");
  run("VACUUM FREEZE");
  run("UPDATE t SET v = 2");
  run("CHECKPOINT");
  run("UPDATE t SET v = 3");
  run("VACUUM FREEZE");
  run("CHECKPOINT");
  restart();
  EXPECT_EQ(ask("SELECT v FROM t"), "3");
}

TEST_F(Restart, StringsThatChunksShareComeBackSharedAndWhole) {
  // Four chunks, each with 2,000 of the same 3,000 names.
  const std::string name = "repeat(md5((g / 65536 * 300 + g % 2000)::text), 8)";
  run("CREATE TABLE t AS SELECT g, " + name + " AS name FROM generate_series(0, 262143) g");
  run("VACUUM FREEZE");
  const auto expect_whole = [&](std::string_view rows) {
    EXPECT_EQ(ask("SELECT count(*) FROM t WHERE name = " + name), rows);
    EXPECT_EQ(ask("SELECT count(*) FROM t WHERE name LIKE md5('1000') || '%' AND g >= 196608"),
              "33");
  };
  const auto expect_shared = [&] {
    EXPECT_EQ(ask("SELECT bool_and(encoding = 'shared_dictionary') AND sum(bytes) < 4 * 2000 * 256 "
                  "FROM tine_vectors WHERE column_name = 'name'"),
              "t");
  };
  for (const char* step : {"SELECT", "CHECKPOINT"}) {
    expect_shared();
    expect_whole("262144");
    run(step);
    restart();
  }
  expect_shared();

  // The vector that brought most of the strings goes first.
  run("DELETE FROM t WHERE g < 65536");
  run("VACUUM FREEZE");
  expect_whole("196608");
  run("UPDATE t SET name = 'changed' WHERE g BETWEEN 70000 AND 70999");
  expect_whole("195608");
}

TEST_F(Restart, ATableThatIsGoneIsNotMerged) {
  options_.observer = "undo";
  options_.freezer_cycle = {};
  for (const char* ddl : {"ALTER TABLE t ALTER id TYPE bigint", "TRUNCATE t", "DROP TABLE t"}) {
    restart();
    run("DROP TABLE IF EXISTS t; CREATE TABLE t AS SELECT generate_series(1, 5000) AS id");
    engine::Services& services = database_->services();
    {
      const auto old = services.catalogs.latest()->table({"public", "t"}, {}).relation;
      run("DELETE FROM t WHERE id % 10 <> 0");
      run(ddl);
      const mvcc::Timestamp last = services.transactions.last_commit();
      services.freezer->freeze_now(*old);
      for (int cycle = 0; cycle < 20; ++cycle) services.freezer->run_cycle();
      EXPECT_EQ(services.transactions.last_commit(), last) << ddl;
      EXPECT_EQ(old->approximate_rows(), 0) << ddl;
    }
    const std::string before = dump(*database_);
    restart();
    EXPECT_EQ(dump(*database_), before) << ddl;
  }
}

TEST_F(Restart, APermanentTableLosesOnlyWhatNamedATemporaryObject) {
  for (const char* step : {"SELECT", "CHECKPOINT"}) {
    run("CREATE TEMP TABLE staging (id serial PRIMARY KEY, name text DEFAULT 'none');"
        "CREATE TABLE kept (LIKE staging INCLUDING ALL); CREATE TEMP SEQUENCE n;"
        "ALTER TABLE kept ADD CHECK ('n'::regclass IS NOT NULL), ADD CHECK (id > 0);"
        "INSERT INTO kept (name) VALUES ('a')");
    run(step);
    // Twice, with new objects in between, which must not be taken for the lost ones.
    for (const char* later :
         {"CREATE SEQUENCE one; CREATE SEQUENCE two", "DROP SEQUENCE one, two"}) {
      restart();
      EXPECT_EQ(engine::outcome(*session_, "INSERT INTO kept (name) VALUES ('b')"), "23502");
      EXPECT_EQ(engine::outcome(*session_, "INSERT INTO kept VALUES (-1)"), "23514");
      EXPECT_EQ(ask("SELECT id || name FROM kept"), "1a");
      run(later);
    }
    EXPECT_EQ(ask("INSERT INTO kept VALUES (2) RETURNING name"), "none");
    run("DROP TABLE kept");
  }
}

TEST_F(Restart, ABackupBesideWritesAndCheckpointsIsConsistent) {
  run("CREATE TABLE t (id integer PRIMARY KEY, v integer); INSERT INTO t VALUES (1, 0), (2, 0)");
  std::atomic<int> acknowledged{0};
  const std::jthread writer([&](const std::stop_token& stop) {
    engine::Session session(*database_);
    while (!stop.stop_requested()) {
      session.query("UPDATE t SET v = v + 1 WHERE id = 1; UPDATE t SET v = v - 1 WHERE id = 2");
      if (++acknowledged % 50 == 0) session.query("CHECKPOINT");
    }
  });
  while (acknowledged < 500) {
    const int before = acknowledged;
    const auto target = std::make_shared<SimulatedDisk>();
    back_up(*disk_, *target);
    std::mt19937 random;
    engine::Database copy(
        options_for(target->after_power_loss(SimulatedDisk::Loss::Everything, random)));
    const execution::CollectedResult found =
        engine::Session(copy).query("SELECT sum(v), max(v) FROM t");
    ASSERT_EQ(found.text(0, 0), "0");
    ASSERT_GE(std::stoi(found.text(0, 1)), before);
  }
}

class Damage : public Restart {
 protected:
  Damage() {
    for (const std::string_view step : workload()) run(step);
    close();
  }

  /// The refusal, or nothing if `disk` opens whole.
  static std::string refusal_of(const std::shared_ptr<SimulatedDisk>& disk) {
    const auto before = disk->contents();
    try {
      engine::Database database(options_for(disk));
      EXPECT_EQ(dump(database), expected_dumps().back());
      return "";
    } catch (const Error& error) {
      EXPECT_EQ(disk->contents(), before);
      return error.message;
    }
  }

  std::shared_ptr<SimulatedDisk> copy() {
    return disk_->after_power_loss(SimulatedDisk::Loss::Everything, random_);
  }

  std::mt19937 random_{11};
};

TEST_F(Damage, AFlippedBitIsRefusedByFileAndOffsetOrDoesNoHarm) {
  for (const auto& [name, bytes] : disk_->contents()) {
    int refused = 0;
    for (int round = 0; round < 20; ++round) {
      const auto disk = copy();
      disk->flip_bit(name, random_() % (bytes.find_last_not_of('\0') + 1));
      const std::string refusal = refusal_of(disk);
      if (refusal.empty()) continue;
      ++refused;
      EXPECT_NE(refusal.find(name), std::string::npos) << refusal;
      EXPECT_NE(refusal.find("offset"), std::string::npos) << refusal;
    }
    EXPECT_GT(refused, 0) << name;
  }
}

TEST_F(Damage, AMissingFileIsRefusedByName) {
  for (const std::string& name : disk_->list()) {
    const auto disk = copy();
    disk->remove(name);
    EXPECT_NE(refusal_of(disk).find(name), std::string::npos) << name;
  }
}

TEST_F(Damage, ABackupRefusesWhatAStartRefuses) {
  int refused = 0;
  for (const auto& [name, bytes] : disk_->contents()) {
    for (int round = 0; round < 20; ++round) {
      const auto disk = copy();
      disk->flip_bit(name, random_() % bytes.size());
      const auto target = std::make_shared<SimulatedDisk>();
      try {
        back_up(*disk, *target);
        EXPECT_EQ(refusal_of(target), "") << name;
      } catch (const Error& error) {
        ++refused;
        EXPECT_EQ(error.message, refusal_of(disk));
        EXPECT_TRUE(target->list().empty());
      }
    }
    const auto disk = copy();
    disk->remove(name);
    SimulatedDisk target;
    EXPECT_THROW(back_up(*disk, target), Error) << name;
  }
  EXPECT_GT(refused, 20);
}

TEST_F(Damage, ANewerVersionIsRefusedAsSuch) {
  const auto disk = copy();
  disk->flip_bit(kManifestName, offsetof(Preamble, version));
  EXPECT_NE(refusal_of(disk).find(fmt::format("format version {}", kFormatVersion ^ 0x10)),
            std::string::npos);
}

}  // namespace
}  // namespace tine::durability
