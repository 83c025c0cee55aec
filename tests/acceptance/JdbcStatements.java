import java.math.BigDecimal;
import java.sql.*;
import java.util.Arrays;

/** Prints what test_drivers.py expects of everyday JDBC calls. */
public class JdbcStatements {
  public static void main(String[] args) throws SQLException {
    try (Connection connection = DriverManager.getConnection(args[0])) {
      Statement statement = connection.createStatement();
      outliveSchemaChange(connection);
      statement.execute("CREATE TABLE t (id serial PRIMARY KEY, name varchar(20) UNIQUE,"
          + " price numeric(8,2), seen timestamp)");
      connection.setAutoCommit(false);
      connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
      insertBatch(connection);
      readRepeatedly(connection);

      statement.setFetchSize(3);
      int fetched = 0;
      for (ResultSet rows = statement.executeQuery("SELECT * FROM t"); rows.next(); ) fetched++;
      System.out.println("fetched " + fetched);

      statement.executeUpdate("INSERT INTO t (name) VALUES ('x')", Statement.RETURN_GENERATED_KEYS);
      ResultSet keys = statement.getGeneratedKeys();
      keys.next();
      System.out.println("key " + keys.getInt("id"));

      Savepoint savepoint = connection.setSavepoint();
      try {
        statement.executeUpdate("INSERT INTO t (name) VALUES ('x')");
      } catch (SQLException error) {
        System.out.println("failed with " + error.getSQLState());
        connection.rollback(savepoint);
      }
      callProcedure(connection);
      connection.commit();

      statement.setQueryTimeout(1);
      try {
        statement.execute("SELECT pg_sleep(100)");
      } catch (SQLException error) {
        System.out.println("timed out with " + error.getSQLState());
      }
    }
  }

  /** The driver prepares a named statement again if the error says that it is stale. */
  static void outliveSchemaChange(Connection connection) throws SQLException {
    connection.createStatement().execute("CREATE TABLE growing (a integer)");
    PreparedStatement select = connection.prepareStatement("SELECT * FROM growing");
    for (int run = 0; run < 7; run++) select.executeQuery();
    connection.createStatement().execute("ALTER TABLE growing ADD b integer");
    System.out.println("columns " + select.executeQuery().getMetaData().getColumnCount());
  }

  static void insertBatch(Connection connection) throws SQLException {
    PreparedStatement insert =
        connection.prepareStatement("INSERT INTO t (name, price, seen) VALUES (?, ?, ?)");
    for (int i = 1; i <= 20; i++) {
      insert.setString(1, "name " + i);
      insert.setBigDecimal(2, new BigDecimal(i + ".25"));
      insert.setTimestamp(3, Timestamp.valueOf("2024-01-02 03:04:05.5"));
      insert.addBatch();
    }
    System.out.println("inserted " + Arrays.stream(insert.executeBatch()).sum());
  }

  /** From the fifth run on, the driver names the statement and asks for binary results. */
  static void readRepeatedly(Connection connection) throws SQLException {
    PreparedStatement select = connection.prepareStatement("SELECT * FROM t WHERE id = ? FOR UPDATE");
    ResultSet row = null;
    for (int id = 1; id <= 7; id++) {
      select.setInt(1, id);
      row = select.executeQuery();
      row.next();
    }
    System.out.println(row.getInt(1) + " " + row.getString(2) + " " + row.getBigDecimal(3) + " "
        + row.getTimestamp(4));
  }

  static void callProcedure(Connection connection) throws SQLException {
    connection.createStatement().execute("CREATE PROCEDURE add_up(base integer,"
        + " table parts(label text, amount integer)) LANGUAGE hyperscript AS $$"
        + " select sum(amount) as total, max(label) as last from parts;"
        + " return base + total as total, last as last; $$");
    PreparedStatement call = connection.prepareStatement("CALL add_up(?, unnest(?, ?))");
    call.setInt(1, 10);
    call.setArray(2, connection.createArrayOf("text", new String[] {"a", "b"}));
    call.setArray(3, connection.createArrayOf("int4", new Integer[] {1, 2}));
    ResultSet row = call.executeQuery();
    row.next();
    System.out.println("called " + row.getLong("total") + " " + row.getString("last"));
  }
}
