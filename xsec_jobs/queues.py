"""Asking a batch system which jobs it still has."""

import getpass
import re
import subprocess

_LISTINGS = {
    "slurm": ["squeue", "--all", "--noheader", "--format=%i", "--user", "{user}"],
    "pbs": ["qstat", "-u", "{user}"],
    "htcondor": ["condor_q", "-constraint", "JobStatus != 5", "-af", "ClusterId"],
}
"""Each prints a line for each job, which starts with its number. HTCondor's state 5 is held, and never starts."""
_ELSEWHERE = re.compile(r"^#SBATCH\s+(--clusters?\b|-M)|^#PBS\s+-q\s*\S*@", re.MULTILINE)
"""Directives that send a job to another cluster, whose jobs the listing lacks."""
_TIMEOUT_SECONDS = 30


def listed_jobs(backend: str, script: str) -> set[str] | None:
    """The numbers of the user's queued and running jobs; None if there is no telling for jobs with this script."""
    if _ELSEWHERE.search(script):
        return None
    try:
        command = [word.format(user=getpass.getuser()) for word in _LISTINGS[backend]]
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_TIMEOUT_SECONDS, check=True
        )
    except (OSError, KeyError, subprocess.SubprocessError):  # the second is a user with no name
        return None
    return set(re.findall(r"^\s*(\d+)", done.stdout.decode(errors="replace"), re.MULTILINE))


def job_number(job_id: str) -> str:
    """The number in an id such as `812.0`."""
    return job_id.partition(".")[0]
