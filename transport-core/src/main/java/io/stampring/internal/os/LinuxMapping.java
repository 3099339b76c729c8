package io.stampring.internal.os;

import static io.stampring.StampringException.Reason.SYSTEM;

import io.stampring.StampringException;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;

/** An {@code mmap} of any size. Revoking puts anonymous pages in the file's place; the range goes once unreachable. */
final class LinuxMapping implements Mapping {
    private static final int SMALLEST_PAGE = 4096;

    private final long address;
    private final long length;
    private final long writableLength;
    private final Cleaner.Cleanable unmapper;

    LinuxMapping(long address, long length, long writableLength) {
        this.address = address;
        this.length = length;
        this.writableLength = writableLength;
        unmapper = AddressSpace.track(this, length, () -> Libc.munmap(address, length));
    }

    @Override
    public long address() {
        return address;
    }

    @Override
    public void preTouch() {
        populate(0, writableLength, Libc.MADV_POPULATE_WRITE);
        populate(writableLength, length, Libc.MADV_POPULATE_READ);
        Reference.reachabilityFence(this);
    }

    @Override
    public void lockInMemory() {
        int result = Libc.mlock(address, length); // Chronicle's reports success without trying, on some JVMs
        Reference.reachabilityFence(this);
        if (result < 0) {
            String cure = result == -Libc.EAGAIN
                    ? "free some memory, or raise the container's limit"
                    : "raise `ulimit -l` (LimitMEMLOCK in systemd)";
            throw new StampringException(
                    SYSTEM, "cannot lock " + length + " bytes in memory: " + Libc.describe(result) + "; " + cure);
        }
    }

    @Override
    public void revoke() {
        // The kernel holds back every fault in the range until the call is over.
        int flags = Libc.MAP_FIXED | Libc.MAP_PRIVATE | Libc.MAP_ANONYMOUS | Libc.MAP_NORESERVE;
        long result = Libc.mmap(address, length, Libc.PROT_READ_WRITE, flags, -1);
        Reference.reachabilityFence(this);
        if (result < 0) {
            throw new StampringException(
                    SYSTEM,
                    "cannot put " + length + " private bytes in the place of a closed file: " + Libc.describe(result)
                            + "; they count towards `ulimit -d`, vm.max_map_count and strict overcommit, so raise"
                            + " the one that is set low");
        }
    }

    @Override
    public void unmap() {
        unmapper.clean();
    }

    private void populate(long from, long to, int advice) {
        // Kernels before 5.14 do not know the advice. Any other failure leaves the faults for later, no worse.
        if (from < to && Libc.madvise(address + from, to - from, advice) == -Libc.EINVAL) {
            for (long offset = from; offset < to; offset += SMALLEST_PAGE) {
                Memory.getByte(address + offset);
            }
        }
    }
}
