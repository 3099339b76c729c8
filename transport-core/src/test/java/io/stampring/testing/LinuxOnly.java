package io.stampring.testing;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Needs the Linux platform, and so is left out when a class tagged "portable" runs again on the portable one. */
@Target({ElementType.TYPE, ElementType.METHOD})
@Retention(RetentionPolicy.RUNTIME)
@Tag("linux")
@EnabledOnOs(value = OS.LINUX, disabledReason = "needs the Linux platform")
public @interface LinuxOnly {}
