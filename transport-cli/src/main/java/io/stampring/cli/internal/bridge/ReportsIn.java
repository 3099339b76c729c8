package io.stampring.cli.internal.bridge;

import io.aeron.driver.DriverConductorProxy;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.NetworkPublication;
import io.aeron.driver.media.SendChannelEndpoint;
import io.aeron.driver.media.UdpChannel;
import io.aeron.protocol.StatusMessageFlyweight;
import io.aeron.status.PublicationErrorFrame;
import java.net.InetSocketAddress;
import org.agrona.collections.Int2ObjectHashMap;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.status.AtomicCounter;
import org.jspecify.annotations.Nullable;

/**
 * Hands what receivers send back to each publication's {@link Feedback}: a rejection on any driver, and status messages
 * on our own. Thread-safe.
 */
final class ReportsIn {
    private final Int2ObjectHashMap<Feedback> bySession = new Int2ObjectHashMap<>();

    void install(MediaDriver.Context context) {
        context.sendChannelEndpointSupplier((channel, indicator, driver) -> channel.hasGroupSemantics()
                ? new SendChannelEndpoint(channel, indicator, driver)
                : new Endpoint(channel, indicator, driver));
    }

    /** The driver or the sender may be the first to ask. */
    synchronized Feedback of(int session) {
        return bySession.computeIfAbsent(session, (int unused) -> new Feedback());
    }

    synchronized void forget(int session) {
        bySession.remove(session);
    }

    void onRejection(PublicationErrorFrame frame) {
        Feedback feedback = find(frame.sessionId());
        if (feedback != null) {
            feedback.end();
        }
    }

    private synchronized @Nullable Feedback find(int session) {
        return bySession.get(session);
    }

    private final class Endpoint extends SendChannelEndpoint {
        Endpoint(UdpChannel channel, AtomicCounter indicator, MediaDriver.Context context) {
            super(channel, indicator, context);
        }

        @Override
        public void registerForSend(NetworkPublication publication) {
            of(publication.sessionId());
            super.registerForSend(publication);
        }

        @Override
        public void onStatusMessage(
                StatusMessageFlyweight status,
                UnsafeBuffer datagram,
                int length,
                InetSocketAddress source,
                DriverConductorProxy conductor) {
            Feedback feedback = find(status.sessionId());
            if (feedback != null && feedback.onStatus(status, datagram, length)) {
                super.onStatusMessage(status, datagram, length, source, conductor);
            }
        }
    }
}
