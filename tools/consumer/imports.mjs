import * as splayed from "splayed";
import * as engine from "splayed/engine";
import * as time from "splayed/time";
import roundTrip from "./round-trip.cjs";

await roundTrip(splayed, time, engine);
