// Catalogs of features that Tine lacks. Clients join with them all the same.

#include "system/system_table.hpp"

namespace tine::system {

void add_empty_catalogs(SystemTables& tables) {
  tables.add_empty("pg_enum", "oid oid, enumtypid oid, enumsortorder float4, enumlabel name", 3501);
  tables.add_empty("pg_extension",
                   "oid oid, extname name, extowner oid, extnamespace oid, extversion text", 3079);
  tables.add_empty("pg_foreign_table", "ftrelid oid, ftserver oid, ftoptions _text", 3118);
  tables.add_empty("pg_inherits",
                   "inhrelid oid, inhparent oid, inhseqno int4, inhdetachpending bool", 2611);
  tables.add_empty("pg_matviews",
                   "schemaname name, matviewname name, matviewowner name, tablespace name, "
                   "hasindexes bool, ispopulated bool, definition text");
  tables.add_empty("pg_partitioned_table",
                   "partrelid oid, partstrat char, partnatts int2, partattrs int2vector", 3350);
  tables.add_empty("pg_policy",
                   "oid oid, polname name, polrelid oid, polcmd char, polpermissive bool, "
                   "polroles _oid, polqual text, polwithcheck text",
                   3256);
  tables.add_empty("pg_publication", "oid oid, pubname name, pubowner oid, puballtables bool",
                   6104);
  tables.add_empty("pg_publication_namespace", "oid oid, pnpubid oid, pnnspid oid", 6237);
  tables.add_empty("pg_publication_rel",
                   "oid oid, prpubid oid, prrelid oid, prqual text, prattrs int2vector", 6106);
  tables.add_empty("pg_range", "rngtypid oid, rngsubtype oid, rngmultitypid oid, rngcollation oid",
                   3541);
  tables.add_empty("pg_rewrite",
                   "oid oid, rulename name, ev_class oid, ev_type char, ev_enabled char", 2618);
  tables.add_empty("pg_shdescription", "objoid oid, classoid oid, description text", 2396);
  tables.add_empty("pg_statistic_ext",
                   "oid oid, stxrelid oid, stxname name, stxnamespace oid, stxowner oid, "
                   "stxstattarget int4, stxkeys int2vector, stxkind _char",
                   3381);
  tables.add_empty("pg_trigger",
                   "oid oid, tgrelid oid, tgparentid oid, tgname name, tgfoid oid, tgtype int2, "
                   "tgenabled char, tgisinternal bool, tgconstraint oid",
                   2620);
}

}  // namespace tine::system
