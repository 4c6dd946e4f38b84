require("./round-trip.cjs")(require("splayed"), require("splayed/time"), require("splayed/engine"));
