"""How a solve ended, as bytes, so that other processes can return or raise the same."""

from dataclasses import dataclass

from cluster.errors import RunError, describe
from protocol.codec import Codec
from railcoord.result import Progress, Result
from scenarios.errors import InputError


@dataclass(frozen=True)
class Failure:
    bad_input: bool
    message: str

    @staticmethod
    def of(error: BaseException) -> "Failure":
        bad_input = isinstance(error, InputError)
        return Failure(bad_input, str(error) if bad_input else describe(error))


Report = Progress | Result | Failure
REPORTS: Codec[Report] = Codec(Report)


def result_or_raise(report: Report) -> Result:
    if isinstance(report, Failure):
        raise (InputError if report.bad_input else RunError)(report.message)
    assert isinstance(report, Result)
    return report
