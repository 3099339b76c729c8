package io.stampring.cli.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Terminal;
import io.stampring.cli.internal.shell.Units;
import io.stampring.internal.journal.format.Segments;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** What the journal of a durable name takes and has left on its disk, or the error that kept us from knowing. */
record JournalSpace(
        String name,
        Path directory,
        int segments,
        long size,
        long free,
        @Nullable String error) {
    /** Goes by the sizes of the files, and opens no segment. */
    static JournalSpace measure(String name, Path directory) {
        try (Segments files = Segments.open(directory)) {
            long[] numbers = files.list();
            long size = LongStream.of(numbers).map(files::size).sum();
            return new JournalSpace(
                    name, directory, numbers.length, size, directory.toFile().getUsableSpace(), null);
        } catch (StampringException e) {
            return new JournalSpace(name, directory, 0, 0, 0, String.valueOf(e.getMessage()));
        }
    }

    String text() {
        String space = Units.size(size) + " in " + Units.count(segments)
                + (segments == 1 ? " segment, " : " segments, ") + Units.size(free) + " free";
        return Terminal.escape(name + " keeps " + directory + ": " + (error == null ? space : "cannot be read"));
    }

    void json(JsonGenerator json) throws IOException {
        json.writeStartObject();
        json.writeStringField("name", name);
        json.writeStringField("path", directory.toString());
        if (error == null) {
            json.writeNumberField("segments", segments);
            json.writeNumberField("fileSize", size);
            json.writeNumberField("freeSpace", free);
        } else {
            json.writeStringField("error", error);
        }
        json.writeEndObject();
    }
}
