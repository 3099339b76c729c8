/** A ring feeds a reactive subscriber from an event loop, under back-pressure. */
@NullMarked
package io.stampring.examples.flow;

import org.jspecify.annotations.NullMarked;
