import random, time, math, pyrvo
n=50000; side=math.ceil(math.sqrt(n)); random.seed(1)
s=pyrvo.RVOSimulator(0.1,5.0,10,2.0,2.0,0.2,1.33*1.3)
v=[]
for i in range(n):
    s.add_agent((i%side+random.uniform(-.25,.25), i//side+random.uniform(-.25,.25)))
    s.set_agent_pref_velocity(i,(random.choice([1.33,-1.33]),0))
for _ in range(20): s.do_step()
t=time.process_time()
for _ in range(10): s.do_step()
print((time.process_time()-t)*100,'ms')
