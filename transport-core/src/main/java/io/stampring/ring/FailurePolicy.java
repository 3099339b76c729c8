package io.stampring.ring;

/** What {@link SubscriberSet#asAgent(String, FailurePolicy) an agent} does with a message whose handler has thrown. */
public enum FailurePolicy {
    /** Delivers it again at the next poll. Until that succeeds, a lossless subscriber holds the publisher back. */
    RETRY,
    /** {@linkplain Subscriber#skip Passes over it}, and goes on with the next. */
    SKIP,
    /** Ends the agent. A durable subscriber resumes at that message. */
    STOP
}
