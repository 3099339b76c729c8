package io.stampring.examples;

import io.stampring.StampringException;
import io.stampring.examples.diamond.Diamond;
import io.stampring.examples.flow.FlowPrinter;
import io.stampring.examples.gateway.Client;
import io.stampring.examples.gateway.Gateway;
import io.stampring.examples.hello.HelloPublisher;
import io.stampring.examples.hello.HelloSubscriber;
import io.stampring.examples.iex.IexPublisher;
import io.stampring.examples.iex.IexStatePublisher;
import io.stampring.examples.iex.IexStateSubscriber;
import io.stampring.examples.iex.IexSubscriber;
import io.stampring.examples.orders.Orders;
import io.stampring.examples.quotes.QuoteJournal;
import io.stampring.examples.quotes.QuotePublisher;
import io.stampring.examples.quotes.QuoteSubscriber;
import io.stampring.examples.sbe.SbeQuotes;
import io.stampring.examples.strategy.Trading;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;

/** What {@code examples/run} starts: picks an example by name, and turns its failure into one line. */
public final class Examples {
    private static final List<Example> ALL = List.of(
            new Example("hello-publisher", "RING", HelloPublisher::main),
            new Example("hello-subscriber", "RING", HelloSubscriber::main),
            new Example("quote-publisher", "RING SUBSCRIBERS", QuotePublisher::main),
            new Example("quote-subscriber", "RING NAME lossless|slow", QuoteSubscriber::main),
            new Example("quote-journal", "RING DIRECTORY", QuoteJournal::write),
            new Example("quote-audit", "RING DIRECTORY", QuoteJournal::audit),
            new Example("iex-publisher", "RING FILE [SUBSCRIBERS]", IexPublisher::main),
            new Example("iex-subscriber", "RING", IexSubscriber::main),
            new Example("iex-state-publisher", "RING STATE FILE [SUBSCRIBERS]", IexStatePublisher::main),
            new Example("iex-state-subscriber", "RING STATE [slow]", IexStateSubscriber::main),
            new Example("order-server", "RING STREAM", Orders::serve),
            new Example("order-client", "RING STREAM", Orders::trade),
            new Example("strategy-live", "RING", Trading::live),
            new Example("strategy-backtest", "JOURNAL", Trading::backtest),
            new Example("strategy-merged", "JOURNAL JOURNAL", Trading::merged),
            new Example("gateway", "", Gateway::main),
            new Example("gateway-client", "NAME ORDERS FILE", Client::main),
            new Example("sbe-publisher", "RING", SbeQuotes::publish),
            new Example("sbe-subscriber", "RING", SbeQuotes::subscribe),
            new Example("flow", "RING", FlowPrinter::main),
            new Example("diamond", "RING journal|risk|trading DIRECTORY", Diamond::main));

    private Examples() {}

    private interface Main {
        void run(String[] args) throws IOException, InterruptedException;
    }

    private record Example(String name, String parameters, Main main) {
        boolean takes(int count) {
            List<String> words = parameters.isEmpty() ? List.of() : List.of(parameters.split(" "));
            return count <= words.size()
                    && count
                            >= words.stream()
                                    .filter(word -> !word.startsWith("["))
                                    .count();
        }

        String usage() {
            return ("examples/run " + name + " " + parameters).strip();
        }
    }

    public static void main(String[] args) throws InterruptedException {
        if (args.length == 0 || args[0].equals("--help")) {
            ALL.forEach(example -> System.out.println(example.usage()));
            System.out.println("RING is a topic name, or a path if it holds a /.");
            return;
        }
        for (Example example : ALL) {
            if (example.name().equals(args[0])) {
                System.exit(run(example, Arrays.copyOfRange(args, 1, args.length)));
            }
        }
        System.err.println("there is no example named " + args[0] + "; examples/run --help lists them");
        System.exit(2);
    }

    private static int run(Example example, String[] args) throws InterruptedException {
        if (!example.takes(args.length) || List.of(args).contains("--help")) {
            System.err.println("usage: " + example.usage());
            return 2;
        }
        try {
            example.main().run(args);
            return 0;
        } catch (IllegalArgumentException | IOException | UncheckedIOException | StampringException e) {
            System.err.println(example.name() + ": " + e.getMessage());
            return e instanceof IllegalArgumentException ? 2 : 1;
        }
    }
}
