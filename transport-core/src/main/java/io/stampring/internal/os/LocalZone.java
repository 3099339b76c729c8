package io.stampring.internal.os;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;

/**
 * The host's time zone as the C library has it, and so as {@code date} does. The JVM's own takes no path or rule in
 * {@code TZ}, and trusts {@code /etc/timezone} over {@code /etc/localtime}; only the portable platform uses that.
 */
public final class LocalZone {
    /** Of a {@code struct tm}, and then the {@code time_t}. */
    private static final int TM_LENGTH = 64;

    private static final int TM_GMTOFF_OFFSET = 40;

    private LocalZone() {}

    /** The offset from UTC that holds at this instant. */
    public static ZoneOffset offsetAt(Instant instant) {
        if (!(Platform.current() instanceof LinuxPlatform)) {
            return ZoneId.systemDefault().getRules().getOffset(instant);
        }
        NativeBlock block = new NativeBlock(TM_LENGTH + Long.BYTES);
        try {
            long tm = block.address();
            Memory.putLong(tm + TM_LENGTH, instant.getEpochSecond());
            if (Native.LOCALTIME_R.callLong(tm + TM_LENGTH, tm, 0, 0, 0, 0) != tm) {
                throw new DateTimeException(instant + " has no local time");
            }
            return ZoneOffset.ofTotalSeconds((int) Memory.getLong(tm + TM_GMTOFF_OFFSET));
        } finally {
            block.free();
        }
    }

    /** Bound on first use, which the portable platform never makes. */
    private static final class Native {
        static final NativeFunction LOCALTIME_R = NativeFunction.named("localtime_r");
    }
}
