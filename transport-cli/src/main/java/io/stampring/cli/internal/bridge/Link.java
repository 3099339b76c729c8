package io.stampring.cli.internal.bridge;

import io.aeron.Aeron;
import io.aeron.exceptions.AeronException;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.internal.os.Platform;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Function;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/** An Aeron client, on someone else's media driver or on one of its own. */
public final class Link implements AutoCloseable {
    private final @Nullable EmbeddedDriver driver;
    private final Aeron aeron;
    private volatile @Nullable Throwable error;

    public Link(@Nullable Path driverDirectory) throws IOException {
        Platform.current(); // names a missing JVM flag, before Agrona stumbles over it
        Aeron.Context context = new Aeron.Context().errorHandler(e -> error = e);
        if (driverDirectory == null) {
            driver = new EmbeddedDriver();
            context.aeronDirectoryName(driver.directory()).driverTimeoutMs(EmbeddedDriver.PATIENCE.toMillis());
        } else if (Files.exists(driverDirectory.resolve("cnc.dat"))) {
            driver = null;
            context.aeronDirectoryName(driverDirectory.toString());
        } else {
            throw new Failure(
                    "no media driver has run in " + driverDirectory + "; start one, or leave --aeron-dir out");
        }
        try {
            aeron = Aeron.connect(context);
        } catch (AeronException e) {
            CloseHelper.close(driver);
            throw new Failure("cannot reach the media driver: " + firstLine(e) + "; check that it is running", e);
        }
    }

    Aeron aeron() {
        return aeron;
    }

    boolean ownsDriver() {
        return driver != null;
    }

    /** Opens a publication or subscription. */
    <T> T open(String channel, Function<Aeron, T> opener) {
        try {
            return opener.apply(aeron);
        } catch (AeronException e) {
            throw new Failure("cannot use " + channel + ": " + firstLine(e) + "; check its address and port", e);
        }
    }

    void checkDriver() {
        Throwable cause = error;
        if (aeron.isClosed()) {
            throw new Failure("lost the media driver" + (cause == null ? "" : ": " + firstLine(cause))
                    + "; start it, and then the bridge");
        }
    }

    @Override
    public void close() {
        Thread.interrupted(); // closing has to wait for Aeron's threads
        CloseHelper.closeAll(aeron, driver);
    }

    private static String firstLine(Throwable e) {
        return String.valueOf(e.getMessage())
                .lines()
                .findFirst()
                .orElse("")
                .replaceAll("(ERROR|FATAL) - |[a-z.]+\\w+Exception ?: ", "");
    }
}
