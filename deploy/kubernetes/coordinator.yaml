apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: ntown-coordinator
spec:
  serviceName: ntown-coordinator
  # One data folder has one coordinator.
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: ntown-coordinator
  template:
    metadata:
      labels:
        app.kubernetes.io/name: ntown-coordinator
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: coordinator
          image: ntown
          args:
            - coordinator
            - --data-dir=/data/store
            - --listen=0.0.0.0:7171
            - --dashboard=0.0.0.0:8171
            - --metrics=0.0.0.0:9171
          env:
            - name: NTOWN_TOKEN
              valueFrom:
                secretKeyRef: {name: ntown-token, key: token}
          ports:
            - {name: grpc, containerPort: 7171}
            - {name: dashboard, containerPort: 8171}
            - {name: metrics, containerPort: 9171}
          # Opening a large store takes a while.
          startupProbe:
            grpc: {port: 7171}
            periodSeconds: 5
            failureThreshold: 120
          readinessProbe:
            grpc: {port: 7171}
            timeoutSeconds: 5
          livenessProbe:
            grpc: {port: 7171}
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
