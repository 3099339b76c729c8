package io.stampring.internal.os;

import static io.stampring.StampringException.Reason.SYSTEM;

import io.stampring.StampringException;
import java.nio.ByteOrder;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Chooses the platform, once. It never falls back in silence: the portable one promises less. */
final class Platforms {
    private static final String PROPERTY = "stampring.platform";

    private static @Nullable Platform current;
    /** Only the first attempt to initialise a class tells why it failed. */
    private static @Nullable String loadFailure;

    private Platforms() {}

    static synchronized Platform current() {
        if (current == null) {
            checkJvm();
            current = choose();
        }
        return current;
    }

    /** Must run before any Agrona buffer is loaded, or the user gets a bare IllegalAccessError. */
    private static void checkJvm() {
        String fault = LoadErrors.ofAgrona();
        if (fault != null) {
            throw new StampringException(SYSTEM, fault);
        }
        if (ByteOrder.nativeOrder() != ByteOrder.LITTLE_ENDIAN) {
            throw new StampringException(SYSTEM, "this CPU is big-endian; Stampring needs a little-endian one");
        }
    }

    private static Platform choose() {
        boolean tuned = "Linux".equals(System.getProperty("os.name"))
                && Set.of("amd64", "aarch64").contains(System.getProperty("os.arch"));
        String name = System.getProperty(PROPERTY, tuned ? "linux" : "portable");
        if (name.equals("portable")) {
            return new PortablePlatform();
        }
        if (!name.equals("linux") || !tuned) {
            throw new StampringException(
                    SYSTEM, "-D" + PROPERTY + "=" + name + " is not available here; leave it out or say portable");
        }
        if (loadFailure != null) {
            throw new StampringException(SYSTEM, loadFailure);
        }
        try {
            return new LinuxPlatform();
        } catch (LinkageError e) {
            loadFailure = LoadErrors.ofLibc(e);
            throw new StampringException(SYSTEM, loadFailure, e);
        }
    }
}
