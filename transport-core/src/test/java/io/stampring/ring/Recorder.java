package io.stampring.ring;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Payloads;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.agrona.DirectBuffer;

/** A subscriber that checks each payload, and tells what it met in a form such as {@code "lost 0..2, 3..7"}. */
final class Recorder implements AutoCloseable {
    final Subscriber subscriber;
    private final List<Run> runs = new ArrayList<>();

    private record Run(boolean lost, long first, long last) {
        @Override
        public String toString() {
            return (lost ? "lost " : "") + first + (last == first ? "" : ".." + last);
        }
    }

    Recorder(Path path, SubscriberOptions options) {
        subscriber = Subscriber.open(
                path, options.onGap((first, count) -> runs.add(new Run(true, first, first + count - 1))));
    }

    String drain() {
        return poll(Integer.MAX_VALUE);
    }

    String poll(int limit) {
        runs.clear();
        subscriber.poll(this::record, limit);
        return runs.stream().map(Run::toString).collect(Collectors.joining(", "));
    }

    @Override
    public void close() {
        subscriber.close();
    }

    private void record(long sequence, int type, DirectBuffer message) {
        assertThat(RingFixture.bytes(message)).isEqualTo(Payloads.of(sequence, message.capacity()));
        Run last = runs.isEmpty() ? null : runs.get(runs.size() - 1);
        if (last != null && !last.lost() && last.last() + 1 == sequence) {
            runs.set(runs.size() - 1, new Run(false, last.first(), sequence));
        } else {
            runs.add(new Run(false, sequence, sequence));
        }
    }
}
