package io.stampring.cli.internal.bridge;

import io.aeron.Aeron;
import io.aeron.driver.MediaDriver;
import io.aeron.exceptions.AeronException;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.internal.os.Platform;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Function;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/** An Aeron client, on someone else's media driver or on one of its own. Only its own carries reports. */
public final class Link implements AutoCloseable {
    private final DriverErrors driverErrors = new DriverErrors();
    private final ReportsIn reportsIn;
    private final ReportsOut reportsOut;
    private final @Nullable EmbeddedDriver driver;
    private final Aeron aeron;
    private volatile @Nullable Throwable error;

    public Link(@Nullable Path driverDirectory) {
        Platform.current(); // names a missing JVM flag, before Agrona stumbles over it
        reportsIn = new ReportsIn();
        reportsOut = new ReportsOut();
        Aeron.Context context =
                new Aeron.Context().errorHandler(e -> error = e).publicationErrorFrameHandler(reportsIn::onRejection);
        if (driverDirectory == null) {
            MediaDriver.Context hooks = new MediaDriver.Context().errorHandler(driverErrors);
            reportsIn.install(hooks);
            reportsOut.install(hooks);
            driver = new EmbeddedDriver(hooks);
            context.aeronDirectoryName(driver.directory()).driverTimeoutMs(EmbeddedDriver.CLIENT_TIMEOUT.toMillis());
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
            Thread.interrupted(); // closing has to wait for the driver's thread
            CloseHelper.close(driver);
            throw DriverErrors.failure("cannot reach the media driver", e, "check that it is running");
        }
    }

    public ReportsOut reportsOut() {
        return reportsOut;
    }

    ReportsIn reportsIn() {
        return reportsIn;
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
            throw DriverErrors.failure("cannot use " + channel, e, "check its address and port");
        }
    }

    /** The driver has found room for a publication or an image. Any thread. */
    void onConnection() {
        driverErrors.onConnection();
    }

    /** Says a line once. */
    void warn(String line) {
        driverErrors.warn(line);
    }

    void checkDriver() {
        driverErrors.check();
        Throwable cause = error;
        if (aeron.isClosed()) {
            throw new Failure("lost the media driver" + (cause == null ? "" : ": " + DriverErrors.firstLine(cause))
                    + "; start it, and then the bridge");
        }
    }

    @Override
    public void close() {
        Thread.interrupted(); // closing has to wait for Aeron's threads
        CloseHelper.closeAll(aeron, driver);
    }
}
