/**
 * LibreQoS's {@code ShapedDevices.csv} and {@code network.json}. Start at {@link LibreQosTable}.
 */
@API(status = INTERNAL)
package weir.config.libreqos;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
