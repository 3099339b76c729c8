/** A user's program. The tests compile it against the built jars. */
module embedder {
    requires io.stampring.core;
}
