package io.stampring.cli.internal.recording;

import io.stampring.StampringException;
import io.stampring.cli.internal.framing.Inputs;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.internal.journal.RecordingReader;
import java.nio.file.Path;

/** What the commands that read a recording share. */
public final class Recordings {
    private Recordings() {}

    public static RecordingReader open(Path path) {
        return new RecordingReader(path.toString(), Inputs.open(path));
    }

    /** The longest message that any ring in a recording allows, as far as the file can be read. */
    public static int longestAllowed(Path path) {
        int longest = 0;
        try (RecordingReader reader = open(path)) {
            while (reader.next() != null) {
                longest = Math.max(longest, reader.source().maxMessage());
            }
        } catch (StampringException damageThatTheReplayReportsInItsPlace) {
            return longest;
        }
        return longest;
    }

    /** At the end: says on stderr where a recording stops that was cut short, and returns whether it was. */
    public static boolean reportIfCutShort(RecordingReader reader) {
        if (!reader.isComplete()) {
            Stderr.say(reader.name()
                    + " was cut short, or is still being written: its last whole record ends at byte offset "
                    + reader.offset());
        }
        return !reader.isComplete();
    }
}
