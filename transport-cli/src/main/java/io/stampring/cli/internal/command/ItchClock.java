package io.stampring.cli.internal.command;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.cli.internal.framing.BadInput;
import io.stampring.cli.internal.framing.Bytes;
import io.stampring.cli.internal.framing.MessageReader;
import io.stampring.cli.internal.publishing.Pacer;
import io.stampring.cli.internal.publishing.Timeline;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Times;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.format.DateTimeParseException;

/** Reads the times of one day's ITCH 5.0 messages, and keeps their pace. One thread. */
final class ItchClock {
    private static final int TIME_OFFSET = 5;
    private static final int TIME_END = 11;
    /** The day on which the clocks go back. */
    private static final long LONGEST_DAY = HOURS.toNanos(25);

    private static final int FIRST_YEAR = 1970;
    /** The last whose nanoseconds fit a long. */
    private static final int LAST_YEAR = 2261;

    private final long midnight;
    private final double speed;
    private final Pacer pacer = new Pacer();
    private final Timeline timeline = new Timeline();
    private long previous;
    private boolean toldBack;

    /** An infinite speed means no pacing. */
    ItchClock(String day, double speed) {
        midnight = SECONDS.toNanos(
                parse(day).atStartOfDay(ZoneId.of("America/New_York")).toEpochSecond());
        previous = midnight;
        this.speed = speed;
    }

    /** Waits until the reader's message is due, and returns its time in nanoseconds since 1970. */
    long awaitTimeOf(MessageReader message) throws BadInput, InterruptedException {
        long time = midnight + sinceMidnight(message);
        if (Double.isFinite(speed)) {
            pacer.awaitTime((long) ((double) timeline.advanceTo(time) / speed));
        } else if (!toldBack && time < previous && Times.stepsBack(previous, time)) {
            toldBack = true;
            Stderr.say("the times step back, from " + Times.format(previous) + " to " + Times.format(time)
                    + "; if another day starts there, publish each day with its own --date");
        }
        previous = time;
        return time;
    }

    private static long sinceMidnight(MessageReader message) throws BadInput {
        if (message.length() >= TIME_END) {
            int at = message.offset() + TIME_OFFSET;
            long nanos = (long) Bytes.u16(message.array(), at, true) << Integer.SIZE
                    | Bytes.u32(message.array(), at + Short.BYTES, true);
            if (nanos < LONGEST_DAY) {
                return nanos;
            }
        }
        throw new BadInput("the message has no time of day where ITCH 5.0 has one; leave --date out");
    }

    private static LocalDate parse(String day) {
        String refusal = "--date takes a day from " + FIRST_YEAR + " to " + LAST_YEAR + ", such as 2020-01-30, not '"
                + day + "'";
        try {
            LocalDate date = LocalDate.parse(day);
            Errors.refuseIf(date.getYear() < FIRST_YEAR || date.getYear() > LAST_YEAR, refusal);
            return date;
        } catch (DateTimeParseException e) {
            throw new IllegalArgumentException(refusal, e);
        }
    }
}
