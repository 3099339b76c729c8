package io.stampring.cli.internal.bench;

import io.stampring.cli.internal.framing.Inputs;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** The messages of a throughput trial, and the check that reads every byte of each. */
public abstract class Feed {
    /** Numbered messages of one size, or the file in {@code bench.feed} over and over. */
    public static Feed chosen() throws IOException {
        String file = Settings.text("feed", "");
        return file.isEmpty() ? new Numbered() : new Recorded(Path.of(file));
    }

    /** Offers the next message, or the next batch. */
    public abstract boolean offer(Transport.Sender sender) throws IOException;

    /** Whether this is the next message, or with losses or several sending threads, whether it is a whole one. */
    public abstract boolean accept(DirectBuffer message, int offset, int length);

    static UnsafeBuffer allocate(int length) {
        return new UnsafeBuffer(BufferUtil.allocateDirectAligned(length, 64));
    }

    static long sum(DirectBuffer message, int offset, int length) {
        long sum = 0;
        int i = 0;
        for (; i <= length - Long.BYTES; i += Long.BYTES) {
            sum += message.getLong(offset + i);
        }
        for (; i < length; i++) {
            sum += message.getByte(offset + i);
        }
        return sum;
    }

    private static final class Numbered extends Feed {
        private final UnsafeBuffer buffer = allocate(Settings.BATCH * Settings.SIZE);
        private final long sumOfRest;
        private long next;

        Numbered() {
            buffer.setMemory(0, buffer.capacity(), (byte) 0x5A);
            buffer.putLong(0, 0);
            sumOfRest = sum(buffer, 0, Settings.SIZE);
        }

        @Override
        public boolean offer(Transport.Sender sender) throws IOException {
            for (int i = 0; i < Settings.BATCH; i++) {
                buffer.putLong(i * Settings.SIZE, next + i);
            }
            if (Settings.BATCH > 1) {
                sender.sendBatch(buffer, Settings.SIZE);
            } else if (!sender.offer(buffer, 0, Settings.SIZE)) {
                return false;
            }
            next += Settings.BATCH;
            return true;
        }

        @Override
        public boolean accept(DirectBuffer message, int offset, int length) {
            long expected = Settings.LOSSY || Settings.THREADS > 1 ? message.getLong(offset) : next++;
            return length == Settings.SIZE && sum(message, offset, Settings.SIZE) == expected + sumOfRest;
        }
    }

    private static final class Recorded extends Feed {
        private static final int PREFIX = 2;

        private final UnsafeBuffer buffer;
        private final long[] sums;
        private int position;
        private int index;

        Recorded(Path file) throws IOException {
            try (InputStream input = Inputs.open(file)) {
                byte[] bytes = input.readAllBytes();
                buffer = allocate(bytes.length);
                buffer.putBytes(0, bytes);
            }
            sums = IntStream.iterate(0, at -> at < buffer.capacity(), at -> at + PREFIX + buffer.getChar(at))
                    .mapToLong(at -> sum(buffer, at + PREFIX, buffer.getChar(at)))
                    .toArray();
        }

        @Override
        public boolean offer(Transport.Sender sender) throws IOException {
            int length = buffer.getChar(position);
            if (!sender.offer(buffer, position + PREFIX, length)) {
                return false;
            }
            int end = position + PREFIX + length;
            position = end == buffer.capacity() ? 0 : end;
            return true;
        }

        @Override
        public boolean accept(DirectBuffer message, int offset, int length) {
            long expected = sums[index];
            index = index + 1 == sums.length ? 0 : index + 1;
            return sum(message, offset, length) == expected;
        }
    }
}
