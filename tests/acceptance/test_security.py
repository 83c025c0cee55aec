"""The server is closed by default."""

import subprocess
from contextlib import closing

import psycopg
import pytest
from servers import TINE, run


def current_user(dsn, **options):
    with psycopg.connect(dsn, **options) as connection:
        return connection.execute("SELECT current_user").fetchone()[0]


def test_tcp_needs_a_password_and_the_owner_needs_none_on_the_socket(start_server):
    server = start_server()
    assert "\\password" in server.log
    with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
        current_user(server.dsn, password="anything")
    with psycopg.connect(server.socket_dsn, autocommit=True) as owner:
        owner.execute("ALTER ROLE tine PASSWORD 'sesame'")
        owner.execute("CREATE ROLE group_only PASSWORD 'sesame'")

    assert current_user(server.dsn, password="sesame") == "tine"
    for wrong in ({"password": "Sesame"}, {"user": "nobody", "password": "sesame"}):
        with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
            current_user(server.dsn, **wrong)
    with pytest.raises(psycopg.OperationalError, match="not permitted to log in"):
        current_user(server.dsn, user="group_only", password="sesame")


def test_trust_is_refused_off_loopback():
    # The refusal comes before anything is bound.
    command = [TINE, "serve", "--auth", "trust", "--host", "0.0.0.0", "--port", "0"]
    refused = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert refused.returncode == 1
    assert "loopback" in refused.stderr


@pytest.fixture
def tls(start_server, tmp_path):
    """A server that offers TLS, and the options that connect to it."""
    certificate, key = tmp_path / "server.crt", tmp_path / "server.key"
    run(
        *("openssl", "req", "-x509", "-nodes", "-newkey", "rsa:2048", "-subj", "/CN=127.0.0.1"),
        *("-out", certificate, "-keyout", key),
    )
    server = start_server("--tls-cert", certificate, "--tls-key", key)
    with psycopg.connect(server.socket_dsn, autocommit=True) as owner:
        owner.execute("ALTER ROLE tine PASSWORD 'sesame'")
    options = {"password": "sesame", "sslmode": "verify-full", "sslrootcert": str(certificate)}
    return server, options


def test_tls(tls):
    server, options = tls
    with psycopg.connect(server.dsn, **options) as connection:
        assert connection.pgconn.ssl_in_use
        large = "x" * 3_000_000
        assert connection.execute("SELECT %s::text", [large]).fetchone()[0] == large


def test_a_cancel_request_ends_its_tls_in_order(tls):
    server, options = tls
    with closing(psycopg.connect(server.dsn, **options)) as connection:
        connection.pgconn.send_query(b"SELECT pg_sleep(100)")
        while connection.pgconn.is_busy():
            connection.cancel_safe()
            connection.pgconn.consume_input()
        assert b"canceling statement" in connection.pgconn.get_result().error_message


def test_a_shutdown_gives_its_reason_over_tls(tls):
    server, options = tls
    with closing(psycopg.connect(server.dsn, **options)) as connection:
        reasons = []
        connection.add_notice_handler(lambda notice: reasons.append(notice.sqlstate))
        server.stop()
        # OpenSSL's words for an end without close_notify are "unexpected eof".
        with pytest.raises(psycopg.OperationalError, match="SSL connection has been closed"):
            while True:
                connection.pgconn.consume_input()
                connection.pgconn.is_busy()
        assert reasons == ["57P01"]


def test_without_a_certificate_there_is_no_tls(server):
    with pytest.raises(psycopg.OperationalError, match="does not support SSL"):
        psycopg.connect(server.dsn, sslmode="require")


def test_privileges_take_effect_at_once_even_for_prepared_statements(server, connection, tmp_path):
    connection.execute("CREATE TABLE secret (id integer); CREATE USER guest")
    connection.execute(
        "CREATE PROCEDURE peek() { select count(*) as n from secret; return n as n; }"
    )
    connection.execute("REVOKE EXECUTE ON PROCEDURE peek FROM PUBLIC")
    connection.execute("GRANT SELECT, INSERT ON secret TO guest")
    with psycopg.connect(server.dsn, user="guest", autocommit=True, prepare_threshold=0) as guest:
        assert guest.execute("SELECT * FROM secret").fetchall() == []
        for forbidden in (
            "CALL peek()",
            "DELETE FROM secret",
            "DROP TABLE secret",
            f"COPY secret TO '{tmp_path}/out'",
            f"COPY secret FROM '{tmp_path}/in'",
        ):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                guest.execute(forbidden)
        connection.execute("GRANT EXECUTE ON PROCEDURE peek TO guest")
        assert guest.execute("CALL peek()").fetchone() == (0,)
        connection.execute("REVOKE SELECT ON secret FROM guest")
        for forbidden in ("SELECT * FROM secret", "CALL peek()"):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                guest.execute(forbidden)


@pytest.mark.parametrize(
    ("column", "rows", "readable", "unreadable"),
    [
        ("p", "1\n", "Failing row contains (null, hush, 1).", None),
        ("a", "1\n1\n", "Key (a, secret)=(1, hush) already exists.", None),
        (
            "a",
            "1\n",
            'Key (p)=(7) is not present in table "parent".',
            'Key is not present in table "parent".',
        ),
    ],
)
def test_an_error_in_copy_shows_values_only_to_a_reader(
    server, connection, column, rows, readable, unreadable
):
    connection.execute(
        "CREATE USER guest; CREATE TABLE parent (id int PRIMARY KEY);"
        "CREATE TABLE t (a int NOT NULL, secret text DEFAULT 'hush',"
        "  p int DEFAULT 7 REFERENCES parent, UNIQUE (a, secret));"
        "GRANT INSERT ON t TO guest"
    )

    def detail(session):
        with (
            pytest.raises(psycopg.IntegrityError) as raised,
            session.cursor().copy(f"COPY t ({column}) FROM STDIN") as copy,
        ):
            copy.write(rows)
        return raised.value.diag.message_detail

    with psycopg.connect(server.dsn, user="guest", autocommit=True) as guest:
        assert detail(guest) == unreadable
    assert detail(connection) == readable


@pytest.mark.parametrize("form", ["csv", "arrow", "parquet"])
def test_an_export_needs_select_and_a_file_needs_a_superuser(server, connection, tmp_path, form):
    connection.execute("CREATE USER guest; CREATE TABLE t (a int)")
    with psycopg.connect(server.dsn, user="guest", autocommit=True) as guest:
        for source in ("t", "(SELECT a FROM t)"):
            with (
                pytest.raises(psycopg.errors.InsufficientPrivilege),
                guest.cursor().copy(f"COPY {source} TO STDOUT (FORMAT {form})") as copy,
            ):
                list(copy)
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            guest.execute(f"COPY (SELECT 1) TO '{tmp_path}/out' (FORMAT {form})")
    assert not (tmp_path / "out").exists()
