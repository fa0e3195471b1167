"""Limits are found however deep the process's group lies, on files laid out as Linux lays them out."""

import pytest

from rd_connect.base import cgroups, machine

NESTED = {
    "version 2, a service in a slice": (
        "0::/batch.slice/job.service",
        "/ {} rw - cgroup2 cgroup2 rw",
        {
            "batch.slice/memory.max": "300000000",
            "batch.slice/cpu.max": "50000 100000",
            "batch.slice/job.service/memory.max": "max",
            "batch.slice/job.service/cpu.max": "max 100000",
            "other.slice/memory.max": "1000",
        },
    ),
    "version 1, a group within a container": (
        "4:cpu,cpuacct,memory:/docker/abc/job\n1:name=systemd:/",
        "/docker/abc {} rw shared:9 - cgroup cgroup rw,cpu,cpuacct,memory",
        {
            "memory.limit_in_bytes": "9223372036854771712",
            "cpu.cfs_quota_us": "-1",
            "cpu.cfs_period_us": "100000",
            "job/memory.limit_in_bytes": "300000000",
            "job/cpu.cfs_quota_us": "100000",
            "job/cpu.cfs_period_us": "100000",
        },
    ),
    "a container that sees only its own group": (
        "0::/",
        "/ {} rw - cgroup2 cgroup2 rw",
        {"memory.max": "300000000", "cpu.max": "100000 100000"},
    ),
}


@pytest.mark.parametrize(("membership", "mount", "files"), NESTED.values(), ids=NESTED)
def test_the_tightest_limit_on_the_way_up_holds(membership, mount, files, tmp_path, monkeypatch):
    (tmp_path / "cgroup").write_text(membership)
    (tmp_path / "mountinfo").write_text(f"1 0 8:1 / / rw - ext4 /dev/a rw\n2 1 0:9 {mount.format(tmp_path / 'fs')}")
    for name, text in files.items():
        (tmp_path / "fs" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "fs" / name).write_text(text + "\n")
    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    monkeypatch.setattr(machine, "_core_limits", machine._core_limits.__wrapped__)
    assert (machine.memory_limit(), machine.usable_cores()) == (300_000_000, 1)


@pytest.mark.parametrize(
    ("names", "prefix"),
    [(("memory.max", "memory.current"), ""), (("memory.limit_in_bytes", "memory.usage_in_bytes"), "total_")],
)
def test_what_is_left_counts_cached_files_as_free(names, prefix, tmp_path, monkeypatch):
    for name, value in zip(names, (1000, 900), strict=True):
        (tmp_path / name).write_text(f"{value}\n")
    (tmp_path / "memory.stat").write_text(f"anon 600\n{prefix}active_file 100\n{prefix}inactive_file 200\n")
    monkeypatch.setattr(cgroups, "_groups", lambda controller: [tmp_path])
    assert machine.memory_left() == 400


def test_a_system_without_control_groups_sets_no_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    assert [*cgroups.memory_limits(), *cgroups.core_limits()] == []
