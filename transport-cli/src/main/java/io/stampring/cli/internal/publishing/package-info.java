/** What the commands that publish have in common: keeping a pace, and passing on gaps. */
@NullMarked
package io.stampring.cli.internal.publishing;

import org.jspecify.annotations.NullMarked;
