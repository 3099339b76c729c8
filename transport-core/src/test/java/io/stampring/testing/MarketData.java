package io.stampring.testing;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Path;

/** IEX's sample capture, which is not part of the project. Tests that read it skip unless told where it is. */
public final class MarketData {
    public static final long FEED_MESSAGES = 391_999;
    public static final String FEED_SHA256 = "ce4e8a6667af0271dcd73281653448da97bb4bc5c1b1051bf3e122055729bed0";

    private MarketData() {}

    public static Path file(String name) {
        String directory = System.getenv("STAMPRING_MARKET_DATA");
        assumeTrue(directory != null, "STAMPRING_MARKET_DATA does not name the directory of the IEX sample");
        return Path.of(directory, name);
    }
}
