package io.stampring.internal.os;

import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.agrona.UnsafeApi;

/**
 * Asks what lies under a descriptor, where that decides whether two opens of one name share their pages. What an old
 * kernel or a sandbox will not tell is taken to be harmless. One thread at a time.
 */
final class LinuxStorage {
    /** Of struct statx, which is the same on every architecture, and longer than struct statfs. */
    static final int SCRATCH_LENGTH = 256;

    static final long SYS_STATX = Libc.number(332, 291);

    private static final long SYS_FSTATFS = Libc.number(138, 44);
    private static final int AT_EMPTY_PATH = 0x1000;
    private static final int STATX_NLINK = 0x4;
    private static final int STATX_BLOCKS = 0x400;
    private static final int STATX_BTIME = 0x800;
    private static final int NLINK_OFFSET = 16;
    private static final int BLOCKS_OFFSET = 48;
    private static final int BTIME_OFFSET = 80;
    private static final int BLOCK = 512;

    private static final int OVERLAY = 0x794C7630;
    private static final Map<Integer, String> REMOTE = Map.of(
            0x6969, "NFS",
            0xFF534D42, "SMB",
            0xFE534D42, "SMB",
            0x01021997, "9P",
            0x00C36400, "Ceph",
            0x5346414F, "AFS",
            0x0BD00BD0, "Lustre",
            0x65735546, "FUSE");
    private static final Set<String> WARNED_OF = ConcurrentHashMap.newKeySet();

    private final int fd;
    private final long scratch;
    private final int type;
    private final long birth;
    private final boolean remote;

    LinuxStorage(int fd, long scratch) {
        this.fd = fd;
        this.scratch = scratch;
        type = Libc.syscall(SYS_FSTATFS, fd, scratch, 0, 0, 0) < 0 ? 0 : UnsafeApi.getInt(scratch);
        remote = REMOTE.containsKey(type);
        birth = type == OVERLAY ? birth() : 0;
    }

    /** Such a file works among the users of one mount, so it is not refused. Warns once for each kind. */
    void warnIfRemote(Path path) {
        String kind = REMOTE.get(type);
        if (kind != null && WARNED_OF.add(kind)) {
            Cleanup.warn(path + " is on a file system of type " + kind + ", where another host or another mount"
                    + " does not see the same pages; put it on a tmpfs such as /dev/shm, and bridge between hosts");
        }
    }

    /**
     * An overlay copies a file of a lower layer when it is first opened for writing. Earlier mappings stay on the
     * original, while the name, the inode number and even the descriptor move to the copy. Its time of birth is new.
     */
    boolean wasCopiedUp() {
        return type == OVERLAY && birth() != birth;
    }

    /** Whether fewer than this many of its bytes have storage, as in a sparse copy. */
    boolean hasHoles(long length) {
        return statx(STATX_BLOCKS) && UnsafeApi.getLong(scratch + BLOCKS_OFFSET) * BLOCK < length;
    }

    /** As {@link OpenFile#links}. A remote file system may keep a deleted file under a hidden name while it is open. */
    int links() {
        return !remote && statx(STATX_NLINK) ? UnsafeApi.getInt(scratch + NLINK_OFFSET) : -1;
    }

    private long birth() {
        return statx(STATX_BTIME)
                ? UnsafeApi.getLong(scratch + BTIME_OFFSET) * 1_000_000_000L
                        + UnsafeApi.getInt(scratch + BTIME_OFFSET + Long.BYTES)
                : 0;
    }

    private boolean statx(int field) {
        UnsafeApi.putLong(scratch, 0); // the empty path, which the kernel reads before it writes the answer there
        return Libc.syscall(SYS_STATX, fd, scratch, AT_EMPTY_PATH, field, scratch) == 0
                && (UnsafeApi.getInt(scratch) & field) != 0;
    }
}
