package io.stampring.examples.sbe;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.examples.Arguments;
import io.stampring.examples.sbe.codecs.MessageHeaderDecoder;
import io.stampring.examples.sbe.codecs.MessageHeaderEncoder;
import io.stampring.examples.sbe.codecs.QuoteDecoder;
import io.stampring.examples.sbe.codecs.QuoteEncoder;
import io.stampring.examples.sbe.codecs.Side;
import io.stampring.ring.Claim;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.SubscriberOptions;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.util.Objects;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;

/** Both ends of a typed ring. It carries its schema, so {@code stampring tail} prints its quotes as JSON. */
public final class SbeQuotes {
    private static final String CONTENT_TYPE = "application/sbe";
    private static final int LENGTH = MessageHeaderEncoder.ENCODED_LENGTH + QuoteEncoder.BLOCK_LENGTH;
    private static final int QUOTES = 10;

    private SbeQuotes() {}

    /** Encodes quotes straight into the ring's slots. */
    public static void publish(String[] args) throws IOException {
        RingConfig config = RingConfig.defaults().contentType(CONTENT_TYPE).schema(schema());
        MessageHeaderEncoder header = new MessageHeaderEncoder();
        QuoteEncoder quote = new QuoteEncoder();
        IdleStrategy idle = new BackoffIdleStrategy();
        try (Publisher publisher = Publisher.open(Arguments.ring(args[0]), config);
                Claim claim = new Claim()) {
            for (int i = 0; i < QUOTES; i++) {
                while (publisher.tryClaim(QuoteEncoder.TEMPLATE_ID, LENGTH, claim) == Publisher.BACK_PRESSURED) {
                    idle.idle();
                }
                quote.wrapAndApplyHeader(claim.buffer(), 0, header)
                        .symbol("MSFT")
                        .size(100L * (i + 1))
                        .side(i % 2 == 0 ? Side.BID : Side.ASK)
                        .price()
                        .mantissa(367_000 + 100 * i);
                claim.commit();
            }
        }
    }

    /** Prints the quotes. A ring with any other schema is refused. */
    public static void subscribe(String[] args) throws IOException, InterruptedException {
        SubscriberOptions options = SubscriberOptions.lossless()
                .fromOldest()
                .expectContentType(CONTENT_TYPE)
                .expectSchema(schema());
        MessageHeaderDecoder header = new MessageHeaderDecoder();
        QuoteDecoder quote = new QuoteDecoder();
        MessageHandler print = (sequence, type, message) -> {
            quote.wrapAndApplyHeader(message, 0, header);
            BigDecimal price =
                    BigDecimal.valueOf(quote.price().mantissa(), -quote.price().exponent());
            System.out.println(quote.symbol() + " " + quote.side() + " " + quote.size() + " at " + price);
        };
        try (MessageSource quotes =
                MessageSource.follow(Arguments.ring(args[0]), options).until(End.publisherEnded())) {
            while (!quotes.isFinished()) {
                quotes.await(1, SECONDS);
                quotes.poll(print, 256);
            }
        }
    }

    private static byte[] schema() throws IOException {
        try (InputStream xml = Objects.requireNonNull(SbeQuotes.class.getResourceAsStream("/quotes.xml"))) {
            return xml.readAllBytes();
        }
    }
}
