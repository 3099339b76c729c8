package io.stampring.cli.internal.recording;

import io.stampring.internal.journal.RecordingReader;
import io.stampring.StampringException;
import io.stampring.internal.journal.Source;
import io.stampring.internal.os.FileErrors;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** What one pass over a recording finds. */
public final class Summary {
    public Source source = new Source(0, 0, "", new byte[0]);
    public long messages;
    public long lost;
    public long firstSequence;
    public long endSequence;
    public long firstTime;
    public long lastTime;
    public long soundLength;
    public boolean complete;
    public @Nullable StampringException damage;

    private Summary() {}

    public static Summary of(Path path) {
        Summary summary = new Summary();
        try (RecordingReader reader = Recordings.open(path)) {
            for (RecordingReader.Item item; (item = reader.next()) != null; ) {
                summary.add(item, reader);
            }
            summary.soundLength = reader.offset();
            summary.complete = reader.isComplete();
        } catch (StampringException e) {
            summary.damage = e;
        }
        return summary;
    }

    private void add(RecordingReader.Item item, RecordingReader reader) {
        if (item == RecordingReader.Item.SOURCE) {
            source = reader.source();
            return;
        }
        if (messages == 0 && lost == 0) {
            firstSequence = reader.sequence();
            firstTime = reader.time();
        }
        boolean isGap = item == RecordingReader.Item.GAP;
        lost += isGap ? reader.gapLength() : 0;
        messages += isGap ? 0 : 1;
        endSequence = reader.sequence() + (isGap ? reader.gapLength() : 1);
        lastTime = reader.time();
    }
}
