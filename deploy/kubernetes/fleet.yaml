# A fleet on the nodes that carry the cluster's outside traffic, with an etcd of its own. Never give
# Weir the cluster's etcd. Set the two images, the link and the policy, and then:
#
#   ../fleet/make-secrets '*.weir-etcd.weir.svc.cluster.local' ADDRESS-OF-EACH-NODE...
#   kubectl create namespace weir
#   kubectl -n weir create secret generic weir --from-file={fleet.token,ca.pem,weir.pem,weir.key}
#   kubectl -n weir create secret generic weir-etcd --from-file={ca.pem,etcd.pem,etcd.key}
#   kubectl label node NAME weir=edge
#   kubectl apply -f fleet.yaml
#
# The job publishes the policy. After a change to it, apply this file again.
apiVersion: v1
kind: ConfigMap
metadata:
  name: weir
  namespace: weir
data:
  weir.conf: |
    link { mode = uplink, wan = eth0, rate = 10gbit }
    http.listen = "0.0.0.0:9847"
    http.tls { certificate = "/etc/weir-secrets/weir.pem", key = "/etc/weir-secrets/weir.key" }
    api.token-file = "/etc/weir-secrets/fleet.token"
    include "fleet.conf"
    include "/run/weir/node.conf"
  fleet.conf: |
    fleet {
      name = edge
      etcd = [
        "https://weir-etcd-0.weir-etcd.weir.svc.cluster.local:2379"
        "https://weir-etcd-1.weir-etcd.weir.svc.cluster.local:2379"
        "https://weir-etcd-2.weir-etcd.weir.svc.cluster.local:2379"
      ]
      tls {
        ca = "/etc/weir-secrets/ca.pem"
        certificate = "/etc/weir-secrets/weir.pem"
        key = "/etc/weir-secrets/weir.key"
      }
    }
  policy.conf: |
    # Each cap holds for all the nodes together.
    sessions = [{ name = tenant-1, ip = ["198.51.100.0/28"], max = 100mbit }]
---
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: weir
  namespace: weir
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
        prometheus.io/scheme: https
        prometheus.io/port: "9847"
        prometheus.io/path: /metrics
    spec:
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
      nodeSelector:
        weir: edge
      priorityClassName: system-node-critical
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 15
      # A configuration reads no environment, so the node's name and address go into a file.
      initContainers:
        - name: name-the-node
          image: weir:0.1.0
          command:
            - sh
            - -ec
            - |
              case $NODE_IP in *:*) NODE_IP="[$NODE_IP]" ;; esac
              echo "fleet { node = \"$NODE_NAME\", advertise = \"https://$NODE_IP:9847\" }" \
                >/run/weir/node.conf
          env:
            - name: NODE_NAME
              valueFrom: {fieldRef: {fieldPath: spec.nodeName}}
            - name: NODE_IP
              valueFrom: {fieldRef: {fieldPath: status.hostIP}}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: run, mountPath: /run/weir}
      containers:
        - name: weir
          image: weir:0.1.0
          args: [run, -c, /etc/weir/weir.conf]
          ports:
            - name: http
              containerPort: 9847
          # None of these depends on etcd.
          startupProbe:
            httpGet: {path: /healthz, port: http, scheme: HTTPS}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http, scheme: HTTPS}
            periodSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http, scheme: HTTPS}
            periodSeconds: 5
          # No CPU limit: a throttled shaper stalls all traffic.
          resources:
            requests: {cpu: 500m, memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            seccompProfile: {type: RuntimeDefault}
            capabilities:
              drop: [ALL]
              add: [NET_RAW, NET_ADMIN, BPF, IPC_LOCK, SYS_NICE]
          volumeMounts:
            - {name: config, mountPath: /etc/weir, readOnly: true}
            - {name: secrets, mountPath: /etc/weir-secrets, readOnly: true}
            - {name: state, mountPath: /var/lib/weir}
            - {name: run, mountPath: /run/weir}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: config
          configMap: {name: weir}
        - name: secrets
          secret: {secretName: weir}
        # It has the last policy, for a start without etcd.
        - name: state
          hostPath: {path: /var/lib/weir, type: DirectoryOrCreate}
        - name: run
          emptyDir: {}
        - name: tmp
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: weir-etcd
  namespace: weir
spec:
  clusterIP: None
  # The members must find each other before any is ready.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: weir-etcd
  ports:
    - {name: client, port: 2379}
    - {name: peer, port: 2380}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: weir-etcd
  namespace: weir
spec:
  serviceName: weir-etcd
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app.kubernetes.io/name: weir-etcd
  template:
    metadata:
      labels:
        app.kubernetes.io/name: weir-etcd
    spec:
      automountServiceAccountToken: false
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: weir-etcd
      containers:
        - name: etcd
          image: etcd:3.4
          command:
            - etcd
            - --name=$(POD)
            - --data-dir=/var/lib/etcd/data
            - --listen-client-urls=https://0.0.0.0:2379
            - --listen-peer-urls=https://0.0.0.0:2380
            - --listen-metrics-urls=http://0.0.0.0:2381
            - --advertise-client-urls=https://$(POD).$(DOMAIN):2379
            - --initial-advertise-peer-urls=https://$(POD).$(DOMAIN):2380
            - "--initial-cluster=weir-etcd-0=https://weir-etcd-0.$(DOMAIN):2380,\
              weir-etcd-1=https://weir-etcd-1.$(DOMAIN):2380,\
              weir-etcd-2=https://weir-etcd-2.$(DOMAIN):2380"
            - --client-cert-auth
            - --trusted-ca-file=/etc/etcd/ca.pem
            - --cert-file=/etc/etcd/etcd.pem
            - --key-file=/etc/etcd/etcd.key
            - --peer-client-cert-auth
            - --peer-trusted-ca-file=/etc/etcd/ca.pem
            - --peer-cert-file=/etc/etcd/etcd.pem
            - --peer-key-file=/etc/etcd/etcd.key
            # A pod's address is in no certificate.
            - --experimental-peer-skip-client-san-verification
          env:
            - name: POD
              valueFrom: {fieldRef: {fieldPath: metadata.name}}
            - {name: DOMAIN, value: weir-etcd.weir.svc.cluster.local}
          readinessProbe:
            httpGet: {path: /health, port: 2381}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/etcd}
            - {name: secrets, mountPath: /etc/etcd, readOnly: true}
      volumes:
        - name: secrets
          secret: {secretName: weir-etcd}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 4Gi}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: weir-apply
  namespace: weir
spec:
  # Once it is gone, the next kubectl apply runs it again.
  ttlSecondsAfterFinished: 30
  template:
    spec:
      restartPolicy: OnFailure
      automountServiceAccountToken: false
      containers:
        - name: apply
          image: weir:0.1.0
          args: [fleet, apply, -c, /etc/weir/fleet.conf, /etc/weir/policy.conf]
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/weir, readOnly: true}
            - {name: secrets, mountPath: /etc/weir-secrets, readOnly: true}
      volumes:
        - name: config
          configMap: {name: weir}
        - name: secrets
          secret: {secretName: weir}
