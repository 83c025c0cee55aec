import java.sql.*;
import java.util.StringJoiner;

/** Prints what DatabaseMetaData says of the schema in test_introspection.py. */
public class JdbcMetadata {
  public static void main(String[] args) throws SQLException {
    try (Connection connection = DriverManager.getConnection(args[0])) {
      DatabaseMetaData meta = connection.getMetaData();
      print("schema", meta.getSchemas(), "TABLE_SCHEM");
      print("table", meta.getTables(null, "public", "%", new String[] {"TABLE", "VIEW"}),
          "TABLE_NAME", "TABLE_TYPE", "REMARKS");
      print("column", meta.getColumns(null, "public", "parent", "%"), "COLUMN_NAME", "TYPE_NAME",
          "DATA_TYPE", "COLUMN_SIZE", "IS_NULLABLE", "COLUMN_DEF", "IS_AUTOINCREMENT");
      print("key", meta.getPrimaryKeys(null, "public", "child"), "COLUMN_NAME", "KEY_SEQ", "PK_NAME");
      print("index", meta.getIndexInfo(null, "public", "child", false, true), "INDEX_NAME",
          "NON_UNIQUE", "ORDINAL_POSITION", "COLUMN_NAME", "ASC_OR_DESC");
      String[] reference = {"FK_NAME", "FKCOLUMN_NAME", "PKTABLE_NAME", "PKCOLUMN_NAME", "DELETE_RULE"};
      print("imported", meta.getImportedKeys(null, "public", "child"), reference);
      print("exported", meta.getExportedKeys(null, "public", "parent"), reference);
      print("best", meta.getBestRowIdentifier(null, "public", "parent", 0, false), "COLUMN_NAME");
      print("procedure", meta.getProcedures(null, "public", "%"), "PROCEDURE_NAME");

      ResultSet types = meta.getTypeInfo();
      while (types.next() && !types.getString("TYPE_NAME").equals("int4")) {}
      System.out.println("type " + types.getInt("DATA_TYPE"));
      System.out.println("longest name " + meta.getMaxTableNameLength());
      System.out.println("keywords " + meta.getSQLKeywords().contains("vacuum"));
      System.out.println("isolation " + meta.getDefaultTransactionIsolation());
    }
  }

  private static void print(String label, ResultSet rows, String... columns) throws SQLException {
    while (rows.next()) {
      StringJoiner line = new StringJoiner("|", label + " ", "");
      for (String column : columns) line.add(rows.getString(column));
      System.out.println(line);
    }
  }
}
