package io.stampring.cli.internal.tail;

import io.stampring.cli.internal.framing.ReadWriteFraming;
import io.stampring.cli.internal.sbe.SbeSchema;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.ring.GapHandler;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.RunInfo;
import java.util.Map;
import java.util.Objects;
import java.util.WeakHashMap;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Prints in the form that was asked for. If none was, a ring with an SBE schema gets JSON and any other gets lines. */
public final class Printer implements Sink {
    private final Stdout out = new Stdout();
    private final @Nullable ReadWriteFraming framing;
    private final boolean json;
    private final @Nullable SbeSchema given;
    private final boolean readable;
    private final Format framed;
    /** Weak, since a pattern's topics come and go. */
    private final Map<Origin, Format> formats = new WeakHashMap<>();

    private Format format;

    /** One way to print. */
    interface Format extends MessageHandler, GapHandler {}

    /** A schema that is {@code given} goes before the ring's own. With a framing, nothing is decoded. */
    public Printer(@Nullable ReadWriteFraming framing, boolean json, @Nullable SbeSchema given, boolean readable) {
        this.framing = framing;
        this.json = json;
        this.given = given;
        this.readable = readable;
        framed = new FramedFormat(out, Objects.requireNonNullElse(framing, ReadWriteFraming.LINES));
        format = framed;
    }

    @Override
    public void begin(Origin origin, RunInfo run) {
        SbeSchema schema = framing != null ? null : given != null ? given : schemaOf(run);
        if (json || schema != null) {
            format = new JsonFormat(out, origin.label(), schema, readable, framing == ReadWriteFraming.HEX);
        } else {
            format = framed;
        }
        formats.put(origin, format);
    }

    @Override
    public void switchTo(Origin origin) {
        if (!formats.containsKey(origin)) { // a merge does not tell of a run that was entered before it
            begin(origin, origin.run().orElseThrow());
        }
        format = Objects.requireNonNull(formats.get(origin));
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

    private @Nullable SbeSchema schemaOf(RunInfo source) {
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
