"""Start each engine that is a server or is slow to start, or skip. Servers stay on loopback."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

HOST = "127.0.0.1"


def _program(name, *folders):
    path = os.pathsep.join([*map(str, folders), os.environ.get("PATH", "")])
    return shutil.which(name, path=path) or pytest.skip(f"{name} is not installed")


def _free_port():
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


@contextmanager
def _workplace():
    """A folder, and how to run a server in it. The servers refuse to run as root."""
    with tempfile.TemporaryDirectory(prefix="sql-") as folder:
        options = {"cwd": folder}
        if os.geteuid() == 0:
            import pwd

            nobody = pwd.getpwnam("nobody")
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)
            options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        yield Path(folder), options


def _run(command, options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr


@contextmanager
def _serving(command, options, connect, refusal, stop):
    log = Path(options["cwd"], "server.log")
    with log.open("w") as output:
        server = subprocess.Popen(command, stdout=output, stderr=output, **options)
    try:
        for _ in range(1200):
            try:
                connection = connect()
                break
            except refusal:
                assert server.poll() is None, log.read_text()
                time.sleep(0.1)
        else:
            pytest.fail(f"{command[0]} took no connection:\n{log.read_text()}")
        with closing(connection):
            yield connection
    finally:
        server.send_signal(stop)
        server.wait()


@contextmanager
def postgres_server(zone):
    psycopg = pytest.importorskip("psycopg")
    folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    initdb, postgres = _program("initdb", *folders), _program("postgres", *folders)
    with _workplace() as (folder, options):
        password, port = secrets.token_hex(), _free_port()
        (folder / "password").write_text(password)
        (folder / "password").chmod(0o644)
        setup = ["-U", "test", "--auth=scram-sha-256", "--pwfile=password", "--no-sync"]
        _run([initdb, "-D", "data", "-E", "UTF8", "--no-locale", *setup], options)
        settings = ["--unix_socket_directories=", "--fsync=off", f"--timezone={zone}"]
        login = {"user": "test", "password": password, "dbname": "postgres", "autocommit": True}
        with _serving(
            [postgres, "-D", "data", "-h", HOST, "-p", str(port), *settings],
            options,
            lambda: psycopg.connect(host=HOST, port=port, prepare_threshold=None, **login),
            psycopg.OperationalError,
            signal.SIGINT,
        ) as connection:
            yield connection


@contextmanager
def mariadb_server(offset):
    pymysql = pytest.importorskip("pymysql")
    install, mariadbd = _program("mariadb-install-db"), _program("mariadbd", "/usr/sbin")
    with _workplace() as (folder, options):
        password, port = secrets.token_hex(), _free_port()
        (folder / "init.sql").write_text(
            "CREATE DATABASE test CHARACTER SET utf8mb4;\n"
            f"CREATE USER test@'{HOST}' IDENTIFIED BY '{password}';\n"
            f"GRANT ALL ON *.* TO test@'{HOST}';\n"
        )
        (folder / "init.sql").chmod(0o644)
        common = ["--no-defaults", f"--datadir={folder}/data", f"--tmpdir={folder}"]
        common += ["--skip-name-resolve", "--innodb-log-file-size=8M"]
        _run([install, *common, "--skip-test-db"], options)
        settings = [f"--bind-address={HOST}", f"--port={port}", f"--socket={folder}/socket"]
        settings += [f"--init-file={folder}/init.sql", f"--default-time-zone={offset}"]
        login = {"user": "test", "password": password, "database": "test", "autocommit": True}
        with _serving(
            [mariadbd, *common, *settings],
            options,
            lambda: pymysql.connect(host=HOST, port=port, **login),
            pymysql.OperationalError,
            signal.SIGTERM,
        ) as connection:
            yield connection


@contextmanager
def spark_session(zone, *, connect=False):
    """With `connect`, the same JVM also serves `connect_session`."""
    pyspark = pytest.importorskip("pyspark")
    _program("java", *(Path(home, "bin") for home in [os.environ.get("JAVA_HOME")] if home))
    from pyspark.sql import SparkSession

    with tempfile.TemporaryDirectory(prefix="sql-") as folder, pytest.MonkeyPatch.context() as env:
        env.setenv("SPARK_LOCAL_IP", HOST)
        env.setenv("PYSPARK_PYTHON", sys.executable)
        settings = {
            "spark.master": "local[1]",
            "spark.driver.host": HOST,
            "spark.driver.bindAddress": HOST,
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
            "spark.local.dir": folder,
            "spark.sql.warehouse.dir": folder,
            "spark.sql.session.timeZone": zone,
        }
        if connect:
            settings |= {
                "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
                "spark.connect.grpc.binding.address": HOST,
                "spark.connect.grpc.binding.port": str(_free_port()),
            }
        session = SparkSession.builder.config(map=settings).getOrCreate()
        gateway = pyspark.SparkContext._gateway
        try:
            yield session
        finally:
            session.stop()
            # The JVM would otherwise stay until Python exits. It leaves when its input closes.
            gateway.shutdown()
            gateway.proc.stdin.close()
            gateway.proc.wait()
            pyspark.SparkContext._gateway = pyspark.SparkContext._jvm = None


@contextmanager
def connect_session(spark):
    """A client of Spark Connect, which is how Databricks runs Spark."""
    pytest.importorskip("grpc_status")
    from pyspark.sql.connect.session import SparkSession

    with pytest.MonkeyPatch.context() as env:
        env.setenv("SPARK_CONNECT_MODE_ENABLED", "1")
        port = spark.conf.get("spark.connect.grpc.binding.port")
        session = SparkSession.builder.remote(f"sc://{HOST}:{port}").create()
        try:
            yield session
        finally:
            session.stop()


def zetasql_service():
    """Google's reference engine for BigQuery's language, built as WebAssembly."""
    core = pytest.importorskip("zetasql.core")
    import wasmtime

    def cached():
        # Compiling takes half a minute, so only a machine's first run does it.
        config = wasmtime.Config()
        config.cache = True
        return config

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(core.wasm_client, "Config", cached)
        return core.ZetaSqlLocalService.get_instance()
