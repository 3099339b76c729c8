package io.stampring.examples;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.ring.Ring;
import io.stampring.ring.Topics;
import java.nio.file.Path;

/** The command-line arguments that the examples have in common. */
public final class Arguments {
    private Arguments() {}

    /** A path if it holds a slash and a topic name otherwise, as for the {@code stampring} command. */
    public static Path ring(String argument) {
        return argument.contains("/") ? Path.of(argument) : Topics.standard().path(argument);
    }

    /** The same, once the ring exists: a subscriber may be started before its publisher. */
    public static Path awaitRing(String argument) throws InterruptedException {
        Path ring = ring(argument);
        Ring.await(ring, Long.MAX_VALUE, SECONDS);
        return ring;
    }

    /** A number of subscribers. */
    public static int subscribers(String argument) {
        return number("SUBSCRIBERS", argument);
    }

    /** A count, for the parameter of this name. */
    public static int number(String parameter, String argument) {
        if (!argument.matches("[0-9]{1,9}")) {
            throw new IllegalArgumentException(parameter + " must be a number such as 3, not " + argument);
        }
        return Integer.parseInt(argument);
    }
}
