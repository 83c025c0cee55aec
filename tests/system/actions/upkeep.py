"""Freezing, checkpoints and backups, none of which may change what the database holds."""

import shutil
import subprocess
import time

from servers import TINE, run

from system.actions.registry import action
from system.errors import require
from system.model.objects import Table
from system.model.statement import alter, write
from system.verification import verify


@action(4)
def pause(turn):
    """Long enough for vectors to freeze, and at times for sparse chunks to merge."""
    cycles = turn.choose([4, 15])
    turn.world.site.trace.note("test", f"pause for {cycles} cycles of the freezer")
    time.sleep(cycles * turn.world.site.configuration.freezer_cycle_seconds)


# VACUUM and CHECKPOINT count as writes, so that a round can end while they run.
@action(2)
def vacuum_freeze(turn):
    require(not turn.client.transaction)
    table = turn.table()
    return write(f"vacuum freeze {turn.name_of(table)}", [table])


@action(0.5)
def analyze(turn):
    """It claims the table as DDL does, since its lock conflicts with another ANALYZE's."""
    table = turn.table()
    return alter(f"analyze {turn.name_of(table)}", [table])


@action(1.2)
def checkpoint(turn):
    return write("checkpoint", works_when_full=True)


@action(0.4)
def back_up(turn):
    """The copy must hold one of the states that there were while it was being made."""
    world, site = turn.world, turn.world.site
    copy, first = site.directory / turn.new_name("backup"), len(world.history) - 1
    site.trace.note("test", f"tine backup {site.data} {copy} &")
    command = [TINE, "backup", site.data, copy]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as backup:
        try:
            yield []
            output, _ = backup.communicate(timeout=300)
        except GeneratorExit:
            backup.kill()
            backup.wait()
            shutil.rmtree(copy, ignore_errors=True)
            raise
    assert backup.returncode == 0, output.decode()
    site.trace.note("test", f"tine check {copy}")
    summary = run(TINE, "check", copy)
    with site.serving(copy) as server:
        state = world.history[first + verify(site, server, world.history[first:])]
    assert f" {len(state.after_restart().all(Table))} tables" in summary, summary
    shutil.rmtree(copy)
