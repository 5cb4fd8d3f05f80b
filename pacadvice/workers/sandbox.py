"""Confines the calling process for good, on Linux: its files by Landlock, and its system calls by seccomp.

Landlock alone would leave UDP, signals and files' permissions open on the kernels that are in common use. So only the
system calls listed here are allowed. None of them opens a connection, starts a process or reaches another one.
"""

import errno
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

MEMORY_BYTES = 4 * 10**9  # of address space
FILE_BYTES = 100 * 10**6
OPEN_FILES = 256

_LEAST_LANDLOCK = 3  # the version of Linux 6.2, before which a file that may only be read could be truncated

_SYSTEM_FILES = (
    *("/lib", "/lib64", "/usr/lib", "/usr/lib64", "/usr/local/lib", "/usr/share/zoneinfo"),
    *(
        "/etc/ld.so.cache",
        "/etc/localtime",
        "/dev/urandom",
        "/proc/cpuinfo",
        "/proc/meminfo",
        "/sys/devices/system/cpu",
    ),
)
_ALLOWED_CALLS = """
    read write readv writev pread64 pwrite64 lseek close close_range dup dup2 dup3 pipe pipe2 sendfile flock
    open openat stat fstat lstat newfstatat statx statfs fstatfs access faccessat faccessat2 readlink readlinkat
    getdents64 getcwd chdir fchdir mkdir mkdirat rmdir unlink unlinkat rename renameat renameat2 symlink symlinkat
    ftruncate truncate fsync fdatasync umask getxattr lgetxattr fgetxattr listxattr llistxattr flistxattr
    brk mmap munmap mremap mprotect madvise msync mbind get_mempolicy membarrier
    futex set_robust_list set_tid_address rseq sched_yield sched_getaffinity getcpu exit exit_group restart_syscall
    rt_sigaction rt_sigprocmask rt_sigreturn rt_sigpending rt_sigtimedwait sigaltstack alarm setitimer getitimer pause
    poll ppoll select pselect6 epoll_create1 epoll_ctl epoll_wait epoll_pwait eventfd2 getsockname sendto recvfrom
    nanosleep clock_nanosleep clock_gettime clock_getres gettimeofday time times getrusage getrandom
    getpid gettid getppid getpgrp getuid geteuid getgid getegid getgroups getrlimit uname sysinfo wait4
"""
# Copying a file calls these, and Landlock cannot keep them to some files. They report success, and do nothing.
_IGNORED_CALLS = "chmod fchmod fchmodat utimensat setxattr lsetxattr fsetxattr"
_REFUSED_CALLS = "socket fork vfork execve execveat"  # any other is said not to exist
_CLONE_THREAD = 0x10000
_SOCKET_TYPE = 0xF  # the bits of that argument which are not flags
_FIRST_OWNER_COMMAND = 8  # of fcntl; from F_SETOWN on, its commands can have a signal sent to another process


def why_unavailable() -> str | None:
    """Says why no process can be confined on this system, or returns None if one can."""
    if sys.platform != "linux":
        return "only Linux has one"
    try:
        import pyseccomp  # noqa: F401 (importing it loads libseccomp)
        from py_landlock import LandlockError, get_abi_version
    except (ImportError, RuntimeError, OSError) as error:
        return f"a library for it is missing ({error})"
    with suppress(LandlockError, OSError):
        if get_abi_version() >= _LEAST_LANDLOCK:
            return None
    return "it needs Linux 6.2 or later, with Landlock switched on"


def confine(readable: Iterable[Path], writable: Iterable[Path]) -> None:
    """From now on this process can reach only these files and folders, and the system's libraries.

    It must have a single thread. Raises RuntimeError, having done nothing, if the system has no sandbox.
    """
    if cause := why_unavailable():
        raise RuntimeError(cause)
    _limit_resources()
    _limit_files([*map(Path, _SYSTEM_FILES), *readable], [Path(os.devnull), *writable])
    _limit_system_calls()


def _limit_resources() -> None:
    import resource

    limits = {
        resource.RLIMIT_AS: MEMORY_BYTES,
        resource.RLIMIT_FSIZE: FILE_BYTES,
        resource.RLIMIT_NOFILE: OPEN_FILES,
        resource.RLIMIT_CORE: 0,
    }
    for kind, most in limits.items():
        _, present = resource.getrlimit(kind)
        limit = most if present == resource.RLIM_INFINITY else min(most, present)
        resource.setrlimit(kind, (limit, limit))


def _limit_files(readable: Iterable[Path], writable: Iterable[Path]) -> None:
    from py_landlock import AccessFs, Landlock

    rules = Landlock(strict=False)  # so that it uses what this kernel has
    for path in filter(Path.exists, readable):
        rules.add_path_rule(path, access=AccessFs.READ_FILE | (AccessFs.READ_DIR if path.is_dir() else AccessFs(0)))
    for path in writable:
        if path.is_dir():
            rules.allow_read_write(path).add_path_rule(path, access=AccessFs.REFER)
        else:
            rules.add_path_rule(path, access=AccessFs.READ_FILE | AccessFs.WRITE_FILE | AccessFs.TRUNCATE)
    rules.apply()


def _limit_system_calls() -> None:
    import fcntl
    import socket
    import termios

    from pyseccomp import ALLOW, EQ, ERRNO, LT, MASKED_EQ, NE, Arg, SyscallFilter

    rules = SyscallFilter(ERRNO(errno.ENOSYS))  # at which the C library tries an older call
    for action, names in ((ALLOW, _ALLOWED_CALLS), (ERRNO(0), _IGNORED_CALLS), (ERRNO(errno.EPERM), _REFUSED_CALLS)):
        for name in names.split():
            with suppress(OSError):  # an older libseccomp does not know the newest calls
                rules.add_rule(action, name)
    rules.add_rule(ALLOW, "clone", Arg(0, MASKED_EQ, _CLONE_THREAD, _CLONE_THREAD))
    rules.add_rule(ERRNO(errno.EPERM), "clone", Arg(0, MASKED_EQ, _CLONE_THREAD, 0))
    # asyncio wakes itself through such a pair. Unlike a pair for datagrams, it can send to no other address.
    is_stream = Arg(1, MASKED_EQ, _SOCKET_TYPE, socket.SOCK_STREAM)
    rules.add_rule(ALLOW, "socketpair", Arg(0, EQ, socket.AF_UNIX), is_stream)
    for name in ("kill", "tgkill"):
        rules.add_rule(ALLOW, name, Arg(0, EQ, os.getpid()))
        rules.add_rule(ERRNO(errno.EPERM), name, Arg(0, NE, os.getpid()))
    rules.add_rule(ALLOW, "prlimit64", Arg(2, EQ, 0))  # which only reads a limit
    rules.add_rule(ALLOW, "fcntl", Arg(1, LT, _FIRST_OWNER_COMMAND))
    rules.add_rule(ALLOW, "fcntl", Arg(1, EQ, fcntl.F_DUPFD_CLOEXEC))
    for request in (termios.TCGETS, termios.FIOCLEX, termios.FIONCLEX, termios.FIONBIO):
        rules.add_rule(ALLOW, "ioctl", Arg(1, EQ, request))
    rules.load()
