/** The smallest publisher and subscriber. */
@NullMarked
package io.stampring.examples.hello;

import org.jspecify.annotations.NullMarked;
