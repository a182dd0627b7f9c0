import tarfile
import zipfile

PACKAGES = {
    "alternative_graph",
    "cluster",
    "coordinator",
    "dispatcher",
    "protocol",
    "railcoord",
    "scenarios",
}


def files_of_packages(folder):
    return {
        path.relative_to(folder).as_posix()
        for package in PACKAGES
        for path in (folder / package).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }


def test_the_wheel_has_every_file_of_the_packages_and_no_other(wheel, repository):
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert names == files_of_packages(repository)
    assert {"railcoord/examples/scenario.schema.json", "railcoord/service/assets/room.js"} < names


def test_the_sdist_has_no_tests_or_benchmarks(wheel):
    with tarfile.open(next(wheel.parent.glob("*.tar.gz"))) as archive:
        folders = {name.split("/")[1] for name in archive.getnames() if name.count("/") > 1}
    assert folders == {*PACKAGES, "railcoord.egg-info"}


def test_a_git_url_installs_the_same_files(with_open_mpi, repository):
    assert files_of_packages(with_open_mpi.packages) == files_of_packages(repository)
    assert not any((with_open_mpi.packages / name).exists() for name in ("tests", "benchmarks"))
