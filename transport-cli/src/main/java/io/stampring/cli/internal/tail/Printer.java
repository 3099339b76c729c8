package io.stampring.cli.internal.tail;

import io.stampring.cli.internal.framing.ReadWriteFraming;
import io.stampring.cli.internal.sbe.SbeSchema;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.internal.journal.format.Source;
import io.stampring.ring.GapHandler;
import io.stampring.ring.MessageHandler;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Prints in the form that was asked for. If none was, a ring with an SBE schema gets JSON and any other gets lines. */
public final class Printer implements Sink {
    private final Stdout out = new Stdout();
    private final @Nullable ReadWriteFraming framing;
    private final boolean json;
    private final @Nullable SbeSchema given;
    private final boolean readable;
    private Format format;

    /** One way to print. */
    interface Format extends MessageHandler, GapHandler {}

    /** A schema that is {@code given} goes before the ring's own. With a framing, nothing is decoded. */
    public Printer(@Nullable ReadWriteFraming framing, boolean json, @Nullable SbeSchema given, boolean readable) {
        this.framing = framing;
        this.json = json;
        this.given = given;
        this.readable = readable;
        format = json
                ? new JsonFormat(out, null, false, framing == ReadWriteFraming.HEX)
                : new FramedFormat(out, Objects.requireNonNullElse(framing, ReadWriteFraming.LINES));
    }

    @Override
    public void begin(Source source) {
        if (framing == null) {
            SbeSchema schema = given != null ? given : schemaOf(source);
            format = json || schema != null
                    ? new JsonFormat(out, schema, readable, false)
                    : new FramedFormat(out, ReadWriteFraming.LINES);
        }
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        format.onMessage(sequence, type, message);
    }

    @Override
    public void onGap(long first, long count) {
        format.onGap(first, count);
    }

    @Override
    public void flush() {
        out.flush();
    }

    @Override
    public void check() {
        out.checkReader();
    }

    private @Nullable SbeSchema schemaOf(Source source) {
        if (!source.contentType().equals(SbeSchema.CONTENT_TYPE)) {
            if (readable) {
                Stderr.say("the ring has no SBE schema for --readable to decode by; give one with --schema FILE");
            }
            return null;
        }
        try {
            return new SbeSchema(source.schema());
        } catch (Failure e) {
            Stderr.say("cannot use the ring's schema (" + e.getMessage() + "); printing its messages raw");
            return null;
        }
    }
}
