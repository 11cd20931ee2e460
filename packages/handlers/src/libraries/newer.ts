// What QuickJS has and Node 20 lacks. Each adds itself only where it is missing.
import "core-js/es/iterator/index.js";
import "core-js/es/set/index.js";
import "core-js/modules/es.array-buffer.transfer.js";
import "core-js/modules/es.array-buffer.transfer-to-fixed-length.js";
import "core-js/modules/es.error.is-error.js";
import "core-js/modules/es.map.get-or-insert.js";
import "core-js/modules/es.map.get-or-insert-computed.js";
import "core-js/modules/es.map.group-by.js";
import "core-js/modules/es.math.f16round.js";
import "core-js/modules/es.math.sum-precise.js";
import "core-js/modules/es.object.group-by.js";
import "core-js/modules/es.promise.try.js";
import "core-js/modules/es.promise.with-resolvers.js";
import "core-js/modules/es.weak-map.get-or-insert.js";
import "core-js/modules/es.weak-map.get-or-insert-computed.js";
