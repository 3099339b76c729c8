package io.stampring.cli.internal.bridge;

import io.aeron.Image;
import io.aeron.exceptions.RegistrationException;
import io.aeron.logbuffer.FragmentHandler;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * The publications that reach a receiver. Aeron keeps the order only within each, and a sender that has restarted goes on
 * where its predecessor's ends. So none is read while an older one has something waiting.
 */
final class Images {
    private final Queue<Image> arrivals = new ConcurrentLinkedQueue<>();
    private final List<Entry> oldestFirst = new ArrayList<>();

    private record Entry(Image image, Session session) {}

    Images(Link link, String channel, int stream) {
        link.open(channel, aeron -> aeron.addSubscription(channel, stream, image -> onArrival(link, image), null));
    }

    /** Gives the handler at most one envelope, and returns whose it was. */
    @Nullable
    Session poll(FragmentHandler handler) {
        for (Image image; (image = arrivals.poll()) != null; ) {
            Image added = image;
            oldestFirst.add(new Entry(added, new Session(() -> reject(added))));
        }
        for (int i = 0; i < oldestFirst.size(); i++) {
            Entry entry = oldestFirst.get(i);
            if (pollPastPadding(entry.image, handler)) {
                return entry.session;
            }
            if (entry.image.isClosed() || entry.image.isEndOfStream()) {
                entry.session.onEnd();
                oldestFirst.remove(i--);
            }
        }
        return null;
    }

    private void onArrival(Link link, Image image) {
        link.onConnection();
        arrivals.add(image);
    }

    /** A poll that meets the padding at the end of a term finds nothing, though more may be waiting behind it. */
    private static boolean pollPastPadding(Image image, FragmentHandler handler) {
        long before = image.position();
        return image.poll(handler, 1) > 0 || (image.position() != before && image.poll(handler, 1) > 0);
    }

    private static boolean reject(Image image) {
        try {
            image.reject("the mirror has missed envelopes; start again");
            return true;
        } catch (RegistrationException goneAlready) {
            return false;
        }
    }
}
