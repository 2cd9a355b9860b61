# Shapes the traffic between each node's pods and the rest of the network.
# Set the image, link.lan and the rates, then label the nodes: kubectl label node NAME weir=enabled
apiVersion: v1
kind: ConfigMap
metadata:
  name: weir
  namespace: kube-system
data:
  weir.conf: |
    # lan is the bridge that the network plug-in puts this node's pods on.
    link { mode = router, lan = cni0, rate = 1gbit }

    # Each pod gets a fair share of the link, and at most this.
    default { per-host { max = 200mbit } }

    # The kubelet and Prometheus come to the node's own address.
    http.listen = "0.0.0.0:9847"
---
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: weir
  namespace: kube-system
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: weir
  template:
    metadata:
      labels:
        app.kubernetes.io/name: weir
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9847"
        prometheus.io/path: /metrics
    spec:
      hostNetwork: true
      nodeSelector:
        weir: enabled
      priorityClassName: system-node-critical
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 15
      containers:
        - name: weir
          image: weir:0.1.0
          args: [run, -c, /etc/weir/weir.conf]
          ports:
            - name: http
              containerPort: 9847
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
          # No CPU limit: a throttled shaper stalls every pod's traffic.
          resources:
            requests: {cpu: 500m, memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            seccompProfile: {type: RuntimeDefault}
            capabilities:
              drop: [ALL]
              # SYS_NICE lets the packet loops take real-time priority, which keeps caps exact.
              add: [NET_RAW, NET_ADMIN, BPF, IPC_LOCK, SYS_NICE]
          volumeMounts:
            - {name: config, mountPath: /etc/weir, readOnly: true}
            - {name: state, mountPath: /var/lib/weir}
            - {name: run, mountPath: /run/weir}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: config
          configMap: {name: weir}
        - name: state
          hostPath: {path: /var/lib/weir, type: DirectoryOrCreate}
        - name: run
          emptyDir: {}
        - name: tmp
          emptyDir: {}
