// The crash tests of mirrors, with a kill or a full disk at every writing call.
process.env.MIRROR_FAULTS = "all";
await import("../system/safety/crash-mirror.test.js");
