"""CPU quotas, read from copies of the files that Linux shows."""

import os

import pytest

from fjsp_solver import cores, usable_cores

V1 = "33 32 0:30 {root} {point} rw,relatime shared:9 - cgroup cgroup rw,cpu,cpuacct"
V2 = "42 32 0:39 {root} {point} rw,relatime - cgroup2 cgroup2 rw"


def v1(group, quota):
    return {f"{group}/cpu.cfs_quota_us": f"{quota}\n", f"{group}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("membership", "mount", "root", "files", "expected"),
    [
        ("0::/a/b", V2, "/", {"a/b/cpu.max": "150000 100000\n"}, [1.5]),
        ("0::/a/b", V2, "/", {"a/b/cpu.max": "max 100000\n", "a/cpu.max": "50000 100000\n"}, [0.5]),
        ("0::/", V2, "/", {"cpu.max": "300000 100000\n", "other/cpu.max": "1000 100000\n"}, [3]),
        ("0::/a", V2, "/", {"a/cpu.max": "", "cpu.max": "5 0"}, []),
        ("3:cpuset:/x\n2:cpu,cpuacct:/a/b\n0::/", V1, "/", v1("a/b", -1) | v1("a", 200000), [2]),
        ("2:cpu,cpuacct:/docker/1f", V1, "/docker/1f", v1(".", 250000), [2.5]),
        ("2:cpu,cpuacct:/elsewhere", V1, "/docker/1f", v1(".", 250000), []),
    ],
)
def test_quotas_of_both_versions_and_of_parents(tmp_path, membership, mount, root, files, expected):
    for name, text in files.items():
        path = tmp_path / "c groups" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    (tmp_path / "cgroup").write_text(membership + "\n")
    mounted = mount.format(root=root, point=rf"{tmp_path}/c\040groups")
    (tmp_path / "mountinfo").write_text(f"1 0 8:1 / / rw - ext4 /dev/sda1 rw\n{mounted}\n")
    assert cores._quotas(tmp_path) == expected


def test_a_system_without_control_groups_has_no_quota(tmp_path):
    assert cores._quotas(tmp_path) == []


@pytest.mark.parametrize(("quotas", "expected"), [([], 8), ([0.2], 1), ([6, 2.5], 3), ([64], 8)])
def test_the_least_limit_counts_rounded_up(monkeypatch, quotas, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: set(range(8)), raising=False)
    monkeypatch.setattr(cores, "_quotas", lambda process: quotas)
    assert usable_cores() == expected
